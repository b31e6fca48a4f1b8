"""A round's own headers, and the labels of a form's fields in every language."""

import re

from documents.tables import Column, words
from documents.values import folded
from ilc.results.asked import REPLICATES

# These are never translated: they identify our form after a program has dropped its names.
ROUND_LABEL = "Ringtrial round"
FORMAT_LABEL = "Ringtrial format"
POINT_HEADER = "Ringtrial point"
CONDITIONS_LABEL = "Ringtrial conditions"
FIELDS_LABEL = "Ringtrial fields"

UNCERTAINTIES = ("U", "u", "U_relative")


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


_NUMBERS = {role: n for n, role in enumerate([*REPLICATES, "surplus"], 1)}


def column(role: str, *meanings: str, also: str = "", names_rows: bool = False) -> Column:
    """Make a column of the shared vocabulary, or one that only a round's tables have."""
    if role in _NUMBERS:
        return Column(role, words.numbered(_NUMBERS[role]), numeric=True)
    if role == "point" and not meanings:
        return Column(role, (POINT_HEADER,))
    return words.column(role, *meanings, also=also, names_rows=names_rows)


_LABELS = {
    "laboratory": "laboratory, lab, laboratory name, name of laboratory, participant, company, "
    "laboratorium, Labor, laboratoire, laboratorio, Teilnehmer, participante, partecipante, "
    "deelnemer, deltagare",
    "contact_name": "contact person, name, contact, contact name, namn, kontaktperson, "
    "Ansprechpartner, nom, personne de contact, persona de contacto, pessoa de contato, "
    "referente, contactpersoon",
    "contact_email": "e-mail, e-mail address, mail, e-post, courriel, correo electrónico",
    "calibration_date": "date of calibration, calibration date, date of measurement, "
    "measurement date, calibrated on, kalibreringsdatum, Kalibrierdatum, date d'étalonnage, "
    "Messdatum, Datum der Kalibrierung, date de mesure, fecha de calibración, fecha de medición, "
    "data de calibração, data da calibração, data de medição, data di taratura, data di misura, "
    "kalibratiedatum, meetdatum, mätdatum",
    "reporting_date": "date of reporting, reporting date, report date, date of report, "
    "rapportdatum, Berichtsdatum, date du rapport, fecha del informe, data do relatório, "
    "data del rapporto",
    "comments": "comments, comment, remarks, kommentarer, kommentar, Bemerkungen, commentaires, "
    "remarques, comentarios, observaciones, observações, commenti, osservazioni, opmerkingen",
    "reference_equipment": "reference equipment, reference standard, reference instrument, "
    "referensutrustning",
    "working_standard_uncertainty": "uncertainty of working standard, "
    "uncertainty of the working standard, working standard uncertainty",
    "traceability": "traceability, tracebility, traceable to, spårbarhet, Rückführung, "
    "traçabilité, trazabilidad, rastreabilidade, riferibilità, herleidbaarheid",
    "room_temperature": "temperature in laboratory, room temperature, ambient temperature, "
    "laboratory temperature, rumstemperatur, Raumtemperatur, température ambiante, "
    "temperatura ambiente, omgevingstemperatuur",
    "room_humidity": "humidity in laboratory, room humidity, ambient humidity, "
    "laboratory humidity, Raumfeuchte",
    "k": "coverage factor, coverage factor k, k, k factor, täckningsfaktor, Erweiterungsfaktor, "
    "facteur d'élargissement, factor de cobertura, fator de abrangência, fattore di copertura, "
    "dekkingsfactor",
    "round": ROUND_LABEL,
    "title": "comparison",
    # Known only so that neither they nor their values are taken for something else.
    "other": "intercomparison, comparison ID, code for padlock, provider, conditions, artefact, "
    "fill the green fields, phone, telephone, address, signature, "
    f"{CONDITIONS_LABEL}, {FIELDS_LABEL}",
}
_FIELD_OF = {folded(name): field for field, names in _LABELS.items() for name in _names(names)}


def field_of(label: str) -> str:
    """Tell which field a label stands for, or "" if none."""
    if len(label) > 80:
        return ""
    return _FIELD_OF.get(folded(re.sub(r"[(\[].*", "", label, flags=re.DOTALL)), "")
