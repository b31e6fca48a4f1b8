"""The headers and labels by which tables and forms are recognised, in every language."""

import re

from documents.tables import Column
from documents.tables.coverage import PROBABILITY_COLUMN
from documents.values import folded
from ilc.results.asked import REPLICATES

# These are never translated: they identify our form after a program has dropped its names.
ROUND_LABEL = "Ringtrial round"
FORMAT_LABEL = "Ringtrial format"
POINT_HEADER = "Ringtrial point"

UNCERTAINTIES = ("U", "u", "U_relative")


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


_NUMBERED = _names(
    "replicate, rep, repl, result, value, determination, measurement, run, test, x, r, "
    "resultat, Ergebnis, Messwert, Wert, Messung, Bestimmung, mätning, essai"
)
# By what the column holds.
_FIGURES = {
    "nominal": "nominal value, nominal, point, calibration point, measurement point, "
    "measuring point, test point, set point, set value, nominellt värde, kalibreringspunkt, "
    "mätpunkt, Nennwert, Sollwert, Messpunkt, valeur nominale",
    "indication": "measured mean value, measured mean, mean, mean value, measured value, "
    "mean reading, reading, indication, indicated value, average, medelvärde, uppmätt medelvärde, "
    "Mittelwert, Messwert, Anzeige, valeur moyenne",
    "error": "stated error, error, measurement error, error of indication, indication error, "
    "reported error, deviation, error (indication - reference), error (reading - reference), "
    "fel, mätfel, felvisning, avvikelse, Abweichung, Messabweichung, Fehler, erreur, écart",
    "correction": "correction, stated correction, reported correction, "
    "correction (reference - indication), korrektion, Korrektur, corrección, correzione",
    "value": "result, results, value, reported value, content, concentration, "
    "resultat, värde, halt, Ergebnis, Wert, Gehalt, valeur",
    "measured": "measured value, Messwert",  # a result, unless it may be an indication
    "mean": "mean, mean value, average, mean result, medelvärde, Mittelwert, moyenne",
    **{
        role: ", ".join(f"{name} {n}" for name in _NUMBERED)
        for n, role in enumerate([*REPLICATES, "surplus"], 1)
    },
    "U": "measurement uncertainty, uncertainty, expanded uncertainty, stated uncertainty, "
    "uncertainty of measurement, expanded measurement uncertainty, reported uncertainty, "
    "expanded uncertainty U, uncertainty U, unc., expanded unc., "
    "mätosäkerhet, osäkerhet, utvidgad mätosäkerhet, "
    "Messunsicherheit, erweiterte Messunsicherheit, Unsicherheit, incertitude, incertitude élargie",
    "u": "standard uncertainty, standard uncertainty u, uncertainty (standard), standard unc., "
    "std. unc., combined standard uncertainty, standardosäkerhet, Standardunsicherheit",
    "U_relative": "relative uncertainty, relative expanded uncertainty, "
    "expanded relative uncertainty, relativ mätosäkerhet, relative Messunsicherheit",
    "u_relative": "relative standard uncertainty",
    "k": "coverage factor k, coverage factor, k, k factor, k value, täckningsfaktor, "
    "Erweiterungsfaktor, facteur d'élargissement",
    "coverage": ", ".join(PROBABILITY_COLUMN.names),
    "u_shared": "shared part of u, shared part, shared u, u shared, shared uncertainty, "
    "shared standard uncertainty, correlated part of u, correlated standard uncertainty",
    "dof": "degrees of freedom, dof, df, effective degrees of freedom, nu, nu eff, v eff, "
    "frihetsgrader, Freiheitsgrade, degrés de liberté",
}
_TEXTS = {
    "artefact": "artefact, artifact, item, instrument, object, device, Prüfling",
    "item": "item, sample, test item, sample name, sample ID, material, artefact, prov, Probe, "
    "échantillon",
    "quantity": "quantity, measurand, storhet, Messgröße",
    "measurand": "measurand, analyte, parameter, determinand, element, analyt, "
    "paramètre, mesurande",
    "property": "property, component, compound",
    "label": "label, direction, series, riktning, Richtung",
    "sensor": "sensor identification, sensor, sensor ID, serial number, serial no, S/N, probe, "
    "identification, givare, serienummer, Seriennummer",
    "unit": "unit, units, enhet, Einheit, unité",
    "point_unit": "unit of nominal value, point unit, nominal unit, unit of point",
    "error_unit": "unit of error and U, unit of error, error unit",
    "U_unit": "unit of U, U unit, uncertainty unit, unit of uncertainty",
    "number": "replicate, rep, replicate no, replicate number, replikat, Wiederholung",
    "run": "run, determination",
    "qualifier": "qualifier",
    "method": "method, method name, test method, technique, metod, Methode, Verfahren",
    "laboratory": "lab, laboratory, participant, laboratory name, laboratorium, Labor, laboratoire",
    "code": "code, lab code, laboratory code, lab ID",
    "date": "date, calibration date, date of calibration, measurement date, date of measurement",
    "include": "include, included, retained",
    "exclude": "exclude, excluded, omit, omitted, left out, leave out, rejected",
    "point": POINT_HEADER,
}
# In these, case counts.
_SYMBOLS = {
    "value": "x",
    "U": "U, U95, U_ref",
    "u": "u, uc, u_c, u_ref",
    "dof": "ν, νeff, ν_eff, ν eff",
    "U_relative": "U rel, U rel., Urel, U_rel, Ur, U_r",
    "u_relative": "u rel, u rel., urel, u_rel, ur, u_r",
}


def column(role: str, *meanings: str, also: str = "", names_rows: bool = False) -> Column:
    """Make the column for a role from the headers of its meanings, by default the role itself.

    `also` has further headers, which only this kind of table can take for that role.
    """
    meanings = meanings or (role,)
    names = [name for each in meanings for name in _names(_FIGURES.get(each) or _TEXTS[each])]
    symbols = [s for each in meanings if each in _SYMBOLS for s in _names(_SYMBOLS[each])]
    names += _names(also) if also else ()
    return Column(role, tuple(names), tuple(symbols), meanings[0] in _FIGURES, names_rows)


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
