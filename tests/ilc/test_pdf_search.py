"""PDF certificates, read and searched. They are simulated: see data/pdf-certificates/make.py."""

import json
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest
from msgspec.structs import replace

from documents.pdf_text import read_pdf
from ilc.certificates.search import Search
from ilc.core.entry import Entry, ReportedResult
from ilc.results.intake import read_content
from ilc.results.reading import Choices
from ringtrial.cli import main
from tests.ilc.submissions.test_dcc import plan, results
from tests.ilc.submissions.test_dcc_kinds import measurands

FOLDER = Path(__file__).parents[1] / "data" / "pdf-certificates"
HUMIDITY = {"10": "-0.52 ± 1.1", "50": "0.20 ± 1.4", "90": "0.95 ± 2.0"}
PLAIN = ["down-english", "across-german", "plus-minus-french", "two-pages"]
TWICE = ["found-and-left", "side-by-side"]
ROUND = plan("10,50,90")


@cache
def opened(name):
    return read_pdf((FOLDER / f"{name}.pdf").read_bytes())


@pytest.fixture(params=["typst", "writer"])
def made(request):
    return lambda name: opened(f"{request.param}-{name}")


def entry(figures):
    pairs = {id: [*map(Decimal, text.split(" ± "))] for id, text in figures.items()}
    return Entry(
        results=[ReportedResult(measurand=id, values=[x], U=U) for id, (x, U) in pairs.items()]
    )


def outcomes(pdf, figures, round=ROUND):
    return [each.outcome for each in Search(pdf, round).findings(entry(figures))]


def read(pdf, round=ROUND, **answers):
    return read_content(pdf, round, Choices(answers=answers))[0]


@pytest.mark.parametrize("name", PLAIN + TWICE)
def test_every_figure_is_found(made, name):
    assert outcomes(made(name), HUMIDITY) == ["found"] * 6


@pytest.mark.parametrize("name", PLAIN + TWICE)
@pytest.mark.parametrize(
    "decoy",
    [
        "0.77 ± 1.2",
        "0.95 ± 2.0",
        "0.31 ± 12.03",
        "1.4 ± 0.20",
        "50 ± 2",
        "0.2001 ± 1.41",
        "20 ± 14",
    ],
    ids=["no point", "other row", "serial and date", "swapped", "nominal and k", "near", "digits"],
)
def test_a_decoy_is_not_found(made, name, decoy):
    assert outcomes(made(name), {"50": decoy}) == ["not_found"] * 2


def test_a_finding_says_what_the_row_has_and_where(made):
    value, U = Search(made("two-pages"), ROUND).findings(entry({"90": "-0.95 ± 2.1"}))
    assert (value.outcome, value.printed, value.column) == ("other_sign", "0.95", "Error (%RH)")
    assert (U.outcome, U.printed, U.box.page) == ("not_found", "2.0", 2)
    assert value.box.right < U.box.left and value.box.top == pytest.approx(U.box.top)


def test_corrections_have_the_other_sign_and_the_same_sign_is_pointed_out(made):
    pdf = made("corrections-swedish")
    assert outcomes(pdf, HUMIDITY) == ["other_sign", "found"] * 3
    value, _U = Search(pdf, ROUND).findings(entry({"10": "0.52 ± 1.1"}))
    assert value.outcome == "found" and "calls it a correction" in value.remark


@pytest.mark.parametrize("name", TWICE)
def test_a_finding_names_its_table(made, name):
    for figures, title in (("0.20 ± 1.4", "As left"), ("5.10 ± 1.4", "As found")):
        value, U = Search(made(name), ROUND).findings(entry({"50": figures}))
        assert value.table.endswith(title) and U.table == value.table and "2 rows" in value.remark


def test_rising_and_falling_are_told_apart_by_the_order_of_the_rows(made):
    pdf, round = made("rising-falling"), plan("50 rising,50 falling")
    own = {"50 rising": "0.20 ± 1.4", "50 falling": "0.64 ± 1.5"}
    assert outcomes(pdf, own, round) == ["found"] * 4
    assert (
        outcomes(pdf, dict(zip(own, reversed(own.values()), strict=True)), round)
        == ["not_found"] * 4
    )


def test_a_row_that_may_be_another_points_does_not_count(made):
    round = plan("50 first,50 second")
    assert outcomes(made("down-english"), {"50 first": "0.20 ± 1.4"}, round) == ["not_found"] * 2


@pytest.mark.parametrize(
    ("unit", "figures"),
    [
        ("µV/V", {"10": "3.1 ± 6.0", "1000": "-12 ± 8.0"}),
        ("mV", {"10": "0.031 ± 0.060", "1000": "-12 ± 8.0"}),
    ],
)
def test_other_units_thin_spaces_and_powers_of_ten(made, unit, figures):
    pdf, round = made("volts-spanish"), plan("10,1000", "V", unit)
    assert outcomes(pdf, figures, round) == ["found"] * 4
    assert outcomes(pdf, {"10": "0.000031 ± 0.000060"}, round) == ["not_found"] * 2


def test_measured_values_limits_and_means(made):
    round = measurands("Lead=mg/kg", "Cadmium=mg/kg", "Mercury=mg/kg")
    lead, cadmium, mercury = (each.id for each in round.measurands)
    limit = ReportedResult(measurand=mercury, values=[Decimal("0.05")], censored="<")
    mean = ReportedResult(measurand=lead, values=[Decimal("41.0"), Decimal("41.43")])
    own = [*entry({cadmium: "0.52 ± 0.06"}).results, limit, mean, replace(limit, censored="")]
    found = Search(made("analytes"), round).findings(Entry(results=own))
    assert [each.outcome for each in found] == [*["found"] * 4, "not_found"]


@pytest.mark.parametrize("name", [*PLAIN, "corrections-swedish"])
def test_the_results_are_read_with_a_caution(made, name):
    reading = read(made(name))
    assert results(reading) == HUMIDITY and "Check every figure" in reading.warnings[0]
    assert str(reading.entry.calibration_date) == "2024-03-12"
    assert not any(each.startswith("Cell") for each in reading.warnings)


@pytest.mark.parametrize("name", TWICE)
def test_the_laboratory_chooses_between_as_found_and_as_left(made, name):
    (question,) = read(made(name)).questions
    assert "As found" in question.choices[0][1] and "As left" in question.choices[1][1]
    assert results(read(made(name), table="2")) == HUMIDITY


def test_a_pdf_without_the_rounds_points_is_refused(made):
    assert not read(made("down-english"), plan("1,2", "bar")).complete
    assert "No table" in read(made("analytes"), plan("1,2", "bar")).problems[0].message


def test_the_command_reads_a_pdf(capsys):
    options = ["--points", "10,50,90", "--unit", "%RH", "--json"]
    assert (
        main(["read-form", str(FOLDER / "writer-side-by-side.pdf"), *options, "--table", "2"]) == 0
    )
    found = json.loads(capsys.readouterr().out)["results"]
    assert [(each["value"], each["U"]) for each in found] == [(-0.52, 1.1), (0.2, 1.4), (0.95, 2)]
    assert main(["read-form", str(FOLDER / "scan.pdf"), *options]) == 2
    assert "is a scan" in capsys.readouterr().err
