"""The headers and labels of our own form, and the others by which forms are recognised."""

import re

from documents.i18n import gettext as _
from documents.tables import Column
from documents.tables.coverage import PROBABILITY_COLUMN
from documents.values import folded

# These are never translated: they identify our form after a program has dropped its names.
ROUND_LABEL = "Ringtrial round"
FORMAT_LABEL = "Ringtrial format"
POINT_HEADER = "Ringtrial point"


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


COLUMNS = [
    Column(
        "nominal",
        _names(
            "nominal value, nominal, point, calibration point, measurement point, measuring point, "
            "test point, set point, set value, nominellt värde, kalibreringspunkt, mätpunkt, "
            "Nennwert, Sollwert, Messpunkt, valeur nominale"
        ),
        numeric=True,
        names_rows=True,
    ),
    Column(
        "mean",
        _names(
            "measured mean value, measured mean, mean, mean value, measured value, mean reading, "
            "reading, indication, indicated value, average, medelvärde, uppmätt medelvärde, "
            "Mittelwert, Messwert, Anzeige, valeur moyenne"
        ),
        numeric=True,
    ),
    Column(
        "error",
        _names(
            "stated error, error, measurement error, error of indication, indication error, "
            "reported error, deviation, error (indication - reference), "
            "error (reading - reference), "
            "fel, mätfel, felvisning, avvikelse, Abweichung, Messabweichung, Fehler, erreur, écart"
        ),
        numeric=True,
    ),
    Column(
        "correction",
        _names(
            "correction, stated correction, reported correction, "
            "correction (reference - indication), korrektion, Korrektur, corrección, correzione"
        ),
        numeric=True,
    ),
    Column(
        "U",
        _names(
            "measurement uncertainty, uncertainty, expanded uncertainty, stated uncertainty, "
            "uncertainty of measurement, expanded measurement uncertainty, reported uncertainty, "
            "expanded uncertainty U, uncertainty U, unc., expanded unc., "
            "mätosäkerhet, osäkerhet, utvidgad mätosäkerhet, "
            "Messunsicherheit, erweiterte Messunsicherheit, Unsicherheit, incertitude, "
            "incertitude élargie"
        ),
        symbols=("U", "U95"),
        numeric=True,
    ),
    Column(
        "u",
        _names(
            "standard uncertainty, standard uncertainty u, uncertainty (standard), "
            "standard unc., std. unc., "
            "combined standard uncertainty, standardosäkerhet, Standardunsicherheit"
        ),
        symbols=("u", "uc", "u_c"),
        numeric=True,
    ),
    Column(
        "k",
        _names(
            "coverage factor k, coverage factor, k, k factor, k value, täckningsfaktor, "
            "Erweiterungsfaktor, facteur d'élargissement"
        ),
        numeric=True,
    ),
    PROBABILITY_COLUMN,
    Column(
        "sensor",
        _names(
            "sensor identification, sensor, sensor ID, serial number, serial no, S/N, probe, "
            "identification, givare, serienummer, Seriennummer"
        ),
    ),
    Column("artefact", _names("artefact, artifact, item, instrument, object, device, Prüfling")),
    Column("quantity", _names("quantity, measurand, storhet, Messgröße")),
    Column("label", _names("label, direction, series, riktning, Richtung")),
    Column("unit", _names("unit, units, unit of nominal value, enhet, Einheit, unité")),
    Column("error_unit", _names("unit of error and U, unit of error, error unit")),
    Column("point", (POINT_HEADER,)),
]
NEEDED: list[str | tuple[str, ...]] = ["nominal", ("error", "correction"), ("U", "u")]


def headers() -> dict[str, str]:
    return {
        "artefact": _("Artefact"),
        "quantity": _("Quantity"),
        "sensor": _("Sensor identification"),
        "nominal": _("Nominal value"),
        "unit": _("Unit"),
        "label": _("Label"),
        "mean": _("Measured mean value"),
        "error": _("Stated error"),
        "correction": _("Correction"),
        "U": _("Expanded uncertainty U"),
        "u": _("Standard uncertainty u"),
        "error_unit": _("Unit of error and U"),
        "k": _("Coverage factor k"),
        "coverage": _("Coverage probability"),
    }


def labels() -> dict[str, str]:
    return {
        "laboratory": _("Laboratory"),
        "contact_name": _("Contact person"),
        "contact_email": _("E-mail"),
        "calibration_date": _("Date of calibration"),
        "reporting_date": _("Date of reporting"),
        "is_cmc": _("The stated uncertainty is our CMC"),
        "comments": _("Comments"),
        "reference_equipment": _("Reference equipment"),
        "working_standard_uncertainty": _("Uncertainty of working standard"),
        "traceability": _("Traceability"),
        "room_temperature": _("Temperature in laboratory"),
        "room_humidity": _("Humidity in laboratory"),
    }


_LABELS = {
    "laboratory": "laboratory, lab, laboratory name, name of laboratory, participant, company, "
    "laboratorium, Labor, laboratoire",
    "contact_name": "contact person, name, contact, contact name, namn, kontaktperson, "
    "Ansprechpartner, nom",
    "contact_email": "e-mail, e-mail address, mail, e-post, courriel",
    "calibration_date": "date of calibration, calibration date, date of measurement, "
    "measurement date, calibrated on, kalibreringsdatum, Kalibrierdatum, date d'étalonnage",
    "reporting_date": "date of reporting, reporting date, report date, date of report, "
    "rapportdatum, Berichtsdatum",
    "comments": "comments, comment, remarks, kommentarer, kommentar, Bemerkungen, commentaires",
    "reference_equipment": "reference equipment, reference standard, reference instrument, "
    "referensutrustning",
    "working_standard_uncertainty": "uncertainty of working standard, "
    "uncertainty of the working standard, working standard uncertainty",
    "traceability": "traceability, tracebility, traceable to, spårbarhet, Rückführung, traçabilité",
    "room_temperature": "temperature in laboratory, room temperature, ambient temperature, "
    "laboratory temperature, rumstemperatur, Raumtemperatur",
    "room_humidity": "humidity in laboratory, room humidity, ambient humidity, "
    "laboratory humidity, Raumfeuchte",
    "k": "coverage factor, coverage factor k, k, k factor, täckningsfaktor, Erweiterungsfaktor",
    "round": ROUND_LABEL,
    "title": "comparison",
    # Known only so that neither they nor their values are taken for something else.
    "other": "intercomparison, comparison ID, code for padlock, provider, conditions, artefact, "
    "fill the green fields, phone, telephone, address, signature",
}
_FIELD_OF = {folded(name): field for field, names in _LABELS.items() for name in _names(names)}


def field_of(label: str) -> str:
    """Tell which field a label stands for, or "" if none."""
    if len(label) > 80:
        return ""
    return _FIELD_OF.get(folded(re.sub(r"[(\[].*", "", label, flags=re.DOTALL)), "")
