"""Headers in other languages and of other programs, and workbooks of other makes."""

from io import BytesIO
from zipfile import ZipFile

import pytest

from calibration.reading import read_points
from documents.problems import Refused
from documents.tables import read_book, words
from documents.values import folded
from ilc.results.input_tables import read_results
from ilc.studies.reading import read_studies
from tests.ilc.layouts.steps import book, field, figures, form, long_rows
from tests.ilc.proficiency.results.test_reading import plan_of


@pytest.mark.parametrize(
    "header",
    [
        "Nennwert;Korrekturwert;Standardmessunsicherheit",
        "Valeur nominale;Correction;Incertitude-type",
        "Valor nominal;Corrección;Incertidumbre típica",
        "Valor nominal;Correção;Incerteza (padrão)",
        "Valore nominale;Correzione;Incertezza tipo",
        "Nominale waarde;Correctie;Standaardonzekerheid",
        "Nominellt värde;Korrigering;Mätosäkerhet (standard)",
        "Nennwert / Nominal value;Korrektur / Correction;Unsicherheit (%RH, Standard)",
        ";;Standard|;;measurement|Nominal;Correction;uncertainty",
    ],
)
def test_a_correction_and_a_standard_uncertainty_are_known_in_each_language(header):
    assert figures(form(f"{header}|10;0,3;0,2")) == [("-0.3", "0.4")]


@pytest.mark.parametrize(
    ("header", "topic"),
    [
        ("Nominal;Difference;U", "sign"),
        ("Nennwert;Differenz;U", "sign"),
        ("Valor nominal;Error (corrección);U", "sign"),
        ("Valor nominal;Error (patrón - lectura);U", "sign"),
        ("Nominale waarde;Correctie (fout);U", "sign"),
        ("Nominal;Error;Combined uncertainty", "uncertainty"),
        ("Nominal;Error;Incertidumbre (combinada)", "uncertainty"),
        ("Nominal;Error;U (standard)", "uncertainty"),
        ("Nominal;Error;u (erweitert)", "uncertainty"),
        ("Nominal;Error;Expanded standard uncertainty", "uncertainty"),
    ],
)
def test_an_ambiguous_header_is_asked_about(header, topic):
    (question,) = form(f"{header}|10;0,3;0,2").questions
    assert question.key.startswith(topic)


def test_an_ambiguous_header_gives_way_to_a_clear_one():
    reading = form("Nominal;Difference;Correction;Combined uncertainty;U|10;9;0,3;0,1;0,2")
    assert figures(reading) == [("-0.3", "0.2")]
    assert "“Difference” was not read" in " ".join(reading.warnings)


@pytest.mark.parametrize("pair", [("error", "correction"), ("u", "U"), ("U", "U_relative")])
def test_no_word_has_opposite_meanings(pair):
    one, other = ({*map(folded, words.names_of(each))} for each in pair)
    assert one.isdisjoint(other)


def test_the_headers_of_other_programs_are_read():
    assert long_rows(field("headers-decision-tree.csv"))[0] == ("A", "", "34.30", "2.06")
    assert long_rows("participant_id;measurand;value|7;Si;0.5") == [("7", "Si", "0.5", None)]
    points = read_points(field("headers-curve.csv")).points
    assert (str(points[1].x), str(points[1].y)) == ("10", "21.2")


def test_a_german_study_is_read():
    found, _ = read_studies(
        field("headers-study-german.csv"), plan_of(("Fe", "%")), "", "homogeneity"
    )
    (study,) = found.values()
    assert [(i.name, len(i.values)) for i in study.items] == [("3", 2), ("36", 2), ("62", 2)]


def test_a_row_with_U_but_no_value_is_left_out_with_a_note():
    reading = form("Nominal;Error;U|10;0,3;0,2|15;;0,2|30;n/a;0")
    assert figures(reading) == [("0.3", "0.2")]
    assert sum("an uncertainty but no value" in each for each in reading.warnings) == 2
    results = read_results(book("lab;value;U|A;1;0.2|B;;0.2"))
    assert len(results.rows) == 1 and "Cell B3: There is an uncertainty" in results.warnings[0]


def test_U_in_a_row_of_its_own_stays_with_its_replicates():
    text = "Measurand;Result;U|Fe;1;|Fe;2;|Fe;;0,4"
    assert figures(form(text, plan_of(("Fe", "%")))) == [("1 2", "0.4")]


def test_a_workbook_is_found_through_its_relationships():
    assert "10.1" in [row[2] for row in long_rows(field("workbook-at-root.xlsx"))]


@pytest.mark.parametrize(
    ("part", "cause"), [("xl/workbook.bin", "xlsb.*Save As"), ("word/document.xml", "not a spread")]
)
def test_another_kind_of_package_is_named(part, cause):
    with ZipFile(file := BytesIO(), "w") as package:
        link = f'<Relationship Id="a" Type="x/officeDocument" Target="/{part}"/>'
        package.writestr("_rels/.rels", f"<Relationships>{link}</Relationships>")
        package.writestr(part, "<document/>")
    with pytest.raises(Refused, match=cause):
        read_book(file.getvalue(), "results")
