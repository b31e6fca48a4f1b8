"""The headers and labels of the form for measurands, and others that mean the same."""

from documents.i18n import gettext as _
from documents.tables import Column
from ilc.core.plan import MAX_REPLICATES
from ilc.results.reporting_form import wording as shared

REPLICATES = [f"replicate_{n}" for n in range(1, MAX_REPLICATES + 1)]
RESULTS = ("value", "mean", *REPLICATES)
UNCERTAINTIES = ("U", "u", "U_relative")

_NUMBERED = (
    "replicate, rep, repl, result, value, determination, measurement, run, test, x, r, "
    "resultat, Ergebnis, Messwert, Wert, Messung, Bestimmung, mätning, essai"
)
_NAMES = {
    "item": "item, sample, test item, sample name, sample ID, material, artefact, prov, Probe, "
    "échantillon",
    "measurand": "measurand, analyte, parameter, determinand, property, quantity, component, "
    "element, compound, analyt, storhet, Messgröße, paramètre, mesurande",
    "unit": "unit, units, enhet, Einheit, unité",
    "value": "result, results, value, measured value, reported value, content, concentration, "
    "resultat, värde, halt, Ergebnis, Messwert, Wert, Gehalt, valeur",
    "mean": "mean, mean value, average, mean result, medelvärde, Mittelwert, moyenne",
    "number": "replicate, rep, replicate no, replicate number, determination, run, replikat, "
    "Wiederholung",
    "U_relative": "relative uncertainty, relative expanded uncertainty, "
    "expanded relative uncertainty, relativ mätosäkerhet, relative Messunsicherheit",
    "U_unit": "unit of U, U unit, uncertainty unit, unit of uncertainty",
    "method": "method, method name, test method, technique, metod, Methode, Verfahren",
    "laboratory": "laboratory, lab, participant, laboratorium, Labor, laboratoire",
}
_SYMBOLS = {"value": ("x",), "U_relative": ("U rel", "U rel.", "Urel", "U_rel")}


def labels() -> dict[str, str]:
    """The details that are asked for, by their names in an Entry."""
    kept = ("laboratory", "contact_name", "contact_email", "calibration_date", "reporting_date")
    words = shared.labels() | {"calibration_date": _("Date of measurement")}
    return {name: words[name] for name in (*kept, "traceability", "comments")}


def result_headers(count: int) -> list[str]:
    if count == 1:
        return [_("Result")]
    return [_("Replicate %(number)d") % {"number": n} for n in range(1, count + 1)]


def headers() -> dict[str, str]:
    return {
        "item": _("Item"),
        "measurand": _("Measurand"),
        "unit": _("Unit"),
        "value": _("Result"),
        **dict(zip(REPLICATES, result_headers(MAX_REPLICATES), strict=True)),
        "mean": _("Mean"),
        "number": _("Replicate number"),
        "U": _("Expanded uncertainty U"),
        "u": _("Standard uncertainty u"),
        "U_relative": _("Relative expanded uncertainty"),
        "U_unit": _("Unit of U"),
        "k": _("Coverage factor k"),
        "method": _("Method"),
        "laboratory": _("Laboratory"),
    }


def _numbered(*numbers: int) -> tuple[str, ...]:
    return tuple(f"{name} {n}" for name in _NUMBERED.split(", ") for n in numbers)


def columns() -> list[Column]:
    names = {role: tuple(text.split(", ")) for role, text in _NAMES.items()}
    names |= {role: _numbered(n) for n, role in enumerate(REPLICATES, 1)}
    numeric = (*RESULTS, "U_relative")
    own = [
        Column(role, (*names[role], header), _SYMBOLS.get(role, ()), role in numeric)
        for role, header in headers().items()
        if role in names
    ]
    surplus = Column("surplus", _numbered(MAX_REPLICATES + 1), numeric=True)
    return [
        *own,
        surplus,
        *(each for each in shared.COLUMNS if each.role in ("U", "u", "k", "coverage")),
    ]
