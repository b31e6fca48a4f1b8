"""The headers that tables use, by what they mean, for every reader to share.

They are in English, German, French, Spanish, Portuguese, Italian, Dutch and Swedish, and as other
programs write them. Case, accents, spaces and underscores do not count: "std. unc." is `StdUnc`.
"""

from documents.tables.headers import Column

FIGURES = {
    "nominal": "nominal value, nominal, point, calibration point, measurement point, "
    "measuring point, test point, set point, set value, nominellt värde, kalibreringspunkt, "
    "mätpunkt, Nennwert, Sollwert, Messpunkt, valeur nominale, Nominalwert, Prüfpunkt, "
    "Kalibrierpunkt, point de mesure, point d'étalonnage, consigne, valor nominal, punto, "
    "punto de calibración, punto de medida, punto de medición, ponto, ponto de calibração, "
    "ponto de medição, valore nominale, punto di taratura, punto di misura, nominale waarde, "
    "meetpunt, kalibratiepunt, börvärde",
    "indication": "measured mean value, measured mean, mean, mean value, measured value, "
    "mean reading, reading, indication, indicated value, average, medelvärde, uppmätt medelvärde, "
    "Mittelwert, Messwert, Anzeige, valeur moyenne, Anzeigewert, angezeigter Wert, "
    "valeur mesurée, valeur lue, valeur indiquée, lecture, moyenne, valor medido, valor indicado, "
    "valor medio, lectura, indicación, promedio, leitura, indicação, valore misurato, "
    "valore medio, lettura, indicazione, gemeten waarde, meetwaarde, aanwijzing, gemiddelde, "
    "mätvärde, uppmätt värde, visning",
    "error": "stated error, error, measurement error, error of indication, indication error, "
    "reported error, deviation, error (indication - reference), error (reading - reference), fel, "
    "mätfel, felvisning, avvikelse, Abweichung, Messabweichung, Fehler, erreur, écart, "
    "Anzeigeabweichung, Messfehler, erreur de mesure, erreur d'indication, erreur de justesse, "
    "error de medida, error de medición, error de indicación, desviación, erro, erro de medição, "
    "erro de indicação, desvio, errore, errore di misura, errore di indicazione, scostamento, "
    "fout, meetfout, afwijking, miswijzing",
    "correction": "correction, stated correction, reported correction, "
    "correction (reference - indication), korrektion, Korrektur, corrección, correzione, "
    "Korrekturwert, Korrektionswert, Berichtigung, correção, correcção, correctie, korrigering",
    "value": "result, results, value, reported value, content, concentration, resultat, värde, "
    "halt, Ergebnis, Wert, Gehalt, valeur, Messergebnis, Konzentration, teneur, valor, resultado, "
    "contenido, concentración, teor, concentração, valore, risultato, contenuto, concentrazione, "
    "waarde, resultaat, gehalte, concentratie, koncentration, mätresultat",
    "measured": "measured value, Messwert, measured values, measurement result, Messwerte, "
    "valeur mesurée, valor medido, valore misurato, meetwaarde, gemeten waarde, mätvärde, "
    "uppmätt värde",
    "mean": "mean, mean value, average, mean result, medelvärde, Mittelwert, moyenne, "
    "valeur moyenne, promedio, valor medio, valore medio, gemiddelde",
    "U": "measurement uncertainty, uncertainty, expanded uncertainty, stated uncertainty, "
    "uncertainty of measurement, expanded measurement uncertainty, reported uncertainty, "
    "expanded uncertainty U, uncertainty U, unc., expanded unc., mätosäkerhet, osäkerhet, "
    "utvidgad mätosäkerhet, Messunsicherheit, erweiterte Messunsicherheit, Unsicherheit, "
    "incertitude, incertitude élargie, exp. unc., expanded uncertainty of measurement, "
    "erweiterte Unsicherheit, incertitude de mesure, incertitude de mesure élargie, "
    "incertidumbre, incertidumbre expandida, incertidumbre de medida, incertidumbre de medición, "
    "incerteza, incerteza expandida, incerteza de medição, incertezza, incertezza estesa, "
    "incertezza di misura, onzekerheid, meetonzekerheid, uitgebreide onzekerheid, "
    "uitgebreide meetonzekerheid",
    "u": "standard uncertainty, standard uncertainty u, uncertainty (standard), standard unc., "
    "std. unc., combined standard uncertainty, standardosäkerhet, Standardunsicherheit, "
    "std. uncertainty, standard measurement uncertainty, standard uncertainty of measurement, "
    "Standardmessunsicherheit, kombinierte Standardunsicherheit, incertitude-type, "
    "incertitude-type composée, incertidumbre típica, incertidumbre estándar, "
    "incertidumbre típica combinada, incertidumbre estándar combinada, incerteza-padrão, "
    "incerteza-padrão combinada, incertezza tipo, incertezza standard, incertezza tipo composta, "
    "standaardonzekerheid, standaardmeetonzekerheid, standardmätosäkerhet",
    "U_relative": "relative uncertainty, relative expanded uncertainty, "
    "expanded relative uncertainty, relativ mätosäkerhet, relative Messunsicherheit, "
    "relative erweiterte Messunsicherheit, incertitude relative, incertitude élargie relative, "
    "incertidumbre relativa, incertidumbre expandida relativa, incerteza relativa, "
    "incerteza expandida relativa, incertezza relativa, incertezza estesa relativa, "
    "relatieve onzekerheid, relatieve meetonzekerheid",
    "u_relative": "relative standard uncertainty, relative Standardunsicherheit, "
    "incertitude-type relative, incertidumbre típica relativa, incerteza-padrão relativa, "
    "incertezza tipo relativa, relatieve standaardonzekerheid, relativ standardosäkerhet",
    "k": "coverage factor k, coverage factor, k, k factor, k value, täckningsfaktor, "
    "Erweiterungsfaktor, facteur d'élargissement, Erweiterungsfaktor k, factor de cobertura, "
    "factor k, fator de abrangência, fator de expansão, fator k, fattore di copertura, "
    "dekkingsfactor",
    "coverage": "coverage, coverage probability, level of confidence, confidence level, "
    "Überdeckungswahrscheinlichkeit, probabilité de couverture, niveau de confiance, "
    "probabilidad de cobertura, nivel de confianza, probabilidade de abrangência, "
    "probabilità di copertura, livello di fiducia, dekkingswaarschijnlijkheid, "
    "täckningssannolikhet",
    "u_shared": "shared part of u, shared part, shared u, u shared, shared uncertainty, "
    "shared standard uncertainty, correlated part of u, correlated standard uncertainty",
    "dof": "degrees of freedom, dof, df, effective degrees of freedom, nu, nu eff, v eff, "
    "frihetsgrader, Freiheitsgrade, degrés de liberté, grados de libertad, graus de liberdade, "
    "gradi di libertà, vrijheidsgraden",
    "applied": "applied, applied value, input, input value, reference, reference value, "
    "true value, standard value, Referenzwert, richtiger Wert, referensvärde, valeur appliquée, "
    "valeur de référence, valor aplicado, valor de referencia, valore applicato, "
    "valore di riferimento, referentiewaarde",
    "response": "response, Signal, Messsignal, réponse, respuesta, señal, resposta, sinal, "
    "risposta, segnale, respons, signaal, absorbance, Extinktion, peak area, Peakfläche",
    "concentration": "concentration, conc., Konzentration, concentración, concentração, "
    "concentrazione, concentratie, koncentration",
    "duration": "time, storage time, day, days, week, weeks, month, months, Zeit, Lagerzeit, Tag, "
    "Tage, Woche, Wochen, Monat, Monate, temps, jours, semaines, mois, tiempo, días, semanas, "
    "meses, tempo, giorni, settimane, mesi, tijd, dagen, weken, maanden, tid, dagar, veckor, "
    "månader",
}
TEXTS = {
    "artefact": "artefact, artifact, item, instrument, object, device, Prüfling, Gegenstand, "
    "Kalibriergegenstand, objet, instrumento, artefacto, artefato, strumento, föremål",
    "item": "item, sample, test item, sample name, sample ID, material, artefact, prov, Probe, "
    "échantillon, muestra, amostra, campione, monster, matériau, materiale, materiaal",
    "quantity": "quantity, measurand, storhet, Messgröße, Größe, grandeur, magnitud, grandeza, "
    "grandezza, grootheid, function, Funktion, fonction, función",
    "measurand": "measurand, analyte, parameter, determinand, element, analyt, paramètre, "
    "mesurande, analito, parámetro, mensurando, elemento, analita, misurando, meetgrootheid, "
    "mätstorhet",
    "property": "property, component, compound, Merkmal, Komponente, composant, componente, "
    "egenskap",
    "label": "label, direction, series, riktning, Richtung, sens, sentido, direzione, richting",
    "sensor": "sensor identification, sensor, sensor ID, serial number, serial no, S/N, probe, "
    "identification, givare, serienummer, Seriennummer, numéro de série, numero di serie",
    "unit": "unit, units, enhet, Einheit, unité, Maßeinheit, unidad, unidades, unidade, unità, "
    "unità di misura, eenheid",
    "point_unit": "unit of nominal value, point unit, nominal unit, unit of point",
    "error_unit": "unit of error and U, unit of error, error unit",
    "U_unit": "unit of U, U unit, uncertainty unit, unit of uncertainty",
    "number": "replicate, rep, replicate no, replicate number, replikat, Wiederholung, "
    "répétition, réplica, repetición, repetição, ripetizione, herhaling",
    "run": "run, determination",
    "qualifier": "qualifier",
    "method": "method, method name, test method, technique, metod, Methode, Verfahren, método",
    "laboratory": "lab, laboratory, participant, laboratory name, laboratorium, Labor, "
    "laboratoire, lab name, Teilnehmer, laboratorio, participante, partecipante, deelnemer, "
    "deltagare",
    "code": "code, lab code, laboratory code, lab ID, participant ID, participant code, "
    "laboratory ID, lab no, Laborcode, Labornummer, código, codice, kod",
    "date": "date, calibration date, date of calibration, measurement date, date of measurement, "
    "Datum, Messdatum, Kalibrierdatum, date de mesure, date d'étalonnage, fecha, "
    "fecha de medición, fecha de calibración, data de medição, data de calibração, "
    "data di misura, data di taratura, meetdatum, kalibratiedatum, mätdatum, kalibreringsdatum",
    "include": "include, included, retained",
    "exclude": "exclude, excluded, omit, omitted, left out, leave out, rejected",
    "bottle": "bottle, vial, container, packet, Flasche, Gebinde, flacon, bouteille, frasco, "
    "botella, garrafa, flacone, bottiglia, fles, flaska",
    "portion": "portion, test portion, subsample, Teilprobe, prise d'essai, porción, porção, "
    "porzione, portie, delprov",
}
# What stands before the number of a replicate.
_NUMBERED = (
    "replicate, rep, repl, result, value, determination, measurement, run, test, x, r, resultat, "
    "Ergebnis, Messwert, Wert, Messung, Bestimmung, mätning, essai, replicates, results, values, "
    "single values, individual values, individual results, determinations, measurements, "
    "Einzelwert, Einzelwerte, Messwerte, Ergebnisse, Wiederholung, valeur, valeurs, mesure, "
    "mesures, répétition, répétitions, résultats, valor, valores, resultado, resultados, réplica, "
    "réplicas, repetición, medida, medición, medição, repetição, valore, valori, risultato, "
    "risultati, misura, misure, ripetizione, prova, waarde, resultaat, resultaten, meting, "
    "metingen, herhaling, värde, mätvärde, replikat"
)
# In these, case counts.
_SYMBOLS = {
    "value": "x",
    "U": "U, U95, U_ref",
    "u": "u, uc, u_c, u_ref",
    "dof": "ν, νeff, ν_eff, ν eff",
    "U_relative": "U rel, U rel., Urel, U_rel, Ur, U_r",
    "u_relative": "u rel, u rel., urel, u_rel, ur, u_r",
}
# These are other words in English, so they count only if no other header has the meaning.
_FALLBACKS = {"mean": "media", "indication": "media", "date": "data"}
# These are used for either of two meanings, so they are asked about.
_AMBIGUOUS = {
    "error": "difference, offset, Differenz, diferencia, diferença, differenza, verschil, "
    "differens",
    "u": "combined uncertainty, kombinierte Unsicherheit, kombinierte Messunsicherheit, "
    "incertitude composée, incertidumbre combinada, incerteza combinada, incertezza composta, "
    "incertezza combinata, gecombineerde onzekerheid, sammanlagd mätosäkerhet",
}
_RIVALS = {"error": ("correction",), "u": ("U", "U_relative")}


def _split(*texts: str) -> tuple[str, ...]:
    return tuple(name for text in texts if text for name in text.split(", "))


def names_of(*meanings: str) -> tuple[str, ...]:
    return _split(*(FIGURES.get(each) or TEXTS[each] for each in meanings))


def numbered(number: int | str) -> tuple[str, ...]:
    """Give the headers of one replicate."""
    return tuple(f"{name} {number}" for name in _split(_NUMBERED))


def column(role: str, *meanings: str, also: str = "", names_rows: bool = False) -> Column:
    """Make the column for a role from the headers of its meanings, by default the role itself.

    `also` has further headers, which only this kind of table can take for that role.
    """
    meanings = meanings or (role,)
    symbols, fallbacks, ambiguous = (
        _split(*(words.get(each, "") for each in meanings))
        for words in (_SYMBOLS, _FALLBACKS, _AMBIGUOUS)
    )
    return Column(
        role,
        names_of(*meanings) + _split(also),
        symbols,
        numeric=meanings[0] in FIGURES,
        names_rows=names_rows,
        fallbacks=fallbacks,
        ambiguous=ambiguous,
        rivals=tuple(rival for each in meanings for rival in _RIVALS.get(each, ())),
    )
