"""All the results here are made up."""

from decimal import Decimal
from io import BytesIO

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ilc.rounds.plan import Plan
from msgspec.structs import replace

from documents.tables import read_book, read_pasted
from ilc.core.entry import ReportedResult
from ilc.core.plan import PlannedArtefact, PlannedMeasurand, Reporting
from ilc.results.reading import Choices, read_form
from tests.ilc.proficiency.results.steps import in_words


def plan_of(*measurands, items=("Soil",), **reporting):
    return Plan(
        kind="simultaneous",
        artefacts=[PlannedArtefact(id=item, name=item) for item in items],
        measurands=[
            PlannedMeasurand(id=f"{item} {name}", artefact=item, name=name, unit=unit)
            for item in items
            for name, unit in measurands
        ],
        reporting=Reporting(**reporting),
    )


SOIL = plan_of(("Lead", "mg/kg"), ("Moisture", "%"), ("K", "g/kg"))
PAIR = plan_of(("Moisture", "%"), ("Ash", "%"), items=("Sample A", "Sample B"))
ALONE = plan_of(("Lead", "mg/kg"))


def read(text, plan=SOIL, **choices):
    return read_form(read_pasted(text.replace("|", "\n")), plan, Choices(**choices))


def results(text, plan=SOIL, **choices):
    reading = read(text, plan, **choices)
    assert (reading.problems, reading.questions) == ([], [])
    return in_words(reading.entry.results)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Analyte;Result 1;Result 2;U;k;Method|lead;1,10;1,20;0,3;2,5;ICP",
            "1.10 1.20 ±0.3 k2.5 ICP",
        ),
        ("Measurand;1;2;3|Lead;1.1;n/a;1.3", "1.1 1.3"),
        ("Measurand;Result;Result 2|Lead;1.1;1.3", "1.1 1.3"),
        ("Measurand;Rep 1;Rep 2;Result|Lead;1.1;1.2;1.2", "1.1 1.2"),
        ("Measurand;Rep 1;Rep 2;Mean|Lead;;;1.2", "1.2"),
        ("Measurand;Replicate;Value;U|Lead;1;1.1;0.3|Lead;2;1.2;", "1.1 1.2 ±0.3 k2"),
        ("Measurand;Value;U|Lead;1.1;0.3|Lead;1.1;0.3", "1.1 1.1 ±0.3 k2"),
        ("Measurand;Result;u|Lead;1.1;0.15", "1.1 ±0.30 k2"),
        ("Measurand;Result;U (k = 3)|Lead;1.1;±0.3", "1.1 ±0.3 k3"),
        ("Measurand;Result|Lead (mg/kg);< 0,5", "<0.5"),
        ("Measurand;Result|;mg/kg|Lead;>200 mg/kg", ">200"),
        ("Measurand;Result;U (%)|Lead;8.0;5", "8.0 ±0.400 k2"),
        ("Measurand;Unit;Result;U|Lead;ppm;8.0;5", "8.0 ±5 k2"),
        ("Measurand;Result;U rel. %|Lead;8.0;5", "8.0 ±0.400 k2"),
        ("Measurand;Result;U|Moisture;8.0 %;5 % rel", "8.0 ±0.400 k2"),
        ("Results|Laboratory;Ours|Measurand;Result|K;3.2|Comments;12 h late", "3.2"),
    ],
)
def test_a_table_of_ones_own_is_read(text, expected):
    assert results(text) == [expected]


def test_the_only_measurand_need_not_be_named():
    assert results("Result|<10", ALONE) == ["<10"]
    assert results("Results||Replicate;Result|1;1.1|2;1.2", ALONE) == ["1.1 1.2"]


@pytest.mark.parametrize(
    ("text", "cell", "words"),
    [
        ("Measurand;Result|Lead;n.d.", "B2", "limit as a number"),
        ("Measurand;Result|Lead;<LOQ", "B2", "limit as a number"),
        ("Measurand;Flag;Result|Lead;<;10", "B2", "qualify"),
        ("Measurand;Rep 1;Rep 2|Lead;11;<10", "C2", "no mean"),
        ("Measurand;Unit;Result|Lead;µg/L;1100", "B2", "“µg/L” cannot be converted to mg/kg"),
        ("Measurand;Result (µg/L)|Lead;1100", "B1", "converted to mg/kg"),
        ("Measurand;Result|Lead (µg/L);1100", "A2", "converted to mg/kg"),
        ("Measurand;Result|Lead;1100 µg/L", "B2", "converted to mg/kg"),
        ("Metals in µg/L|Measurand;Result|Lead;1100", "A1", "converted to mg/kg"),
        ("Measurand;Result;U (µg/L)|Lead;1.1;200", "C1", "converted to mg/kg"),
        ("Measurand;Unit;Result (g/kg)|Lead;µg/kg;1100", "B2", "Use one unit"),
        ("Measurand;Rep 1;Rep 2|Lead;1;2|Lead;3;4", "A3", "twice"),
        ("Measurand;Replicate;Result|Lead;1;1.1|Lead;1;1.2", "B3", "twice"),
        ("Measurand;Replicate;Result|Lead;1;1.1|Lead;Mean;1.1", "B3", "not the number"),
        ("Measurand;Result;U|Lead;1.1;0.2|Lead;1.2;0.3", "C3", "one U"),
        ("Measurand;Result;Method|Lead;1.1;ICP|Lead;1.2;AAS", "C3", "one method"),
        ("Measurand;Rep 1;Rep 2;Mean|Lead;1.1;1.2;1.5", "D2", "give 1.15"),
        ("Lab;Measurand;Result|One;Lead;1.1|Two;Lead;1.2", "A3", "several laboratories"),
        ("Measurand;Result;U|Lead;;0.2", "B1", "no results under this header"),
        ("Measurand;Result|Lead;1.1|;1.2", "A3", "names no measurand"),
        ("Measurand;Result|Lead;#DIV/0!", "B2", "spreadsheet error"),
        ("Measurand;Result" + "|Lead;1" * 11, "B12", "At most 10"),
        ("Measurand;Result 1;Result 11|Lead;1;2", "C2", "At most 10"),
        ("Measurand,Rep 1,Rep 2|Lead,8,52,", "B2", "decimal comma"),
        ("Measurand;Result;U rel. %|Lead;<10;5", "C2", "no meaning"),
        ("Measurand;Result|Lead;", "B1", "no results"),
    ],
)
def test_a_problem_is_named_by_its_cell(text, cell, words):
    [problem] = read(text).problems
    assert problem.cell == cell and words in problem.message


def test_a_required_U_is_asked_for_in_its_cell():
    plan = replace(SOIL, reporting=Reporting(U_required=True))
    assert [p.cell for p in read("Measurand;Result;U|Lead;1;|K;<1;", plan).problems] == ["C2"]


@pytest.mark.parametrize(
    ("text", "outcomes"),
    [
        ("Measurand;Result;U|Moisture;8.0;5 %", {"percent": "0.400", "absolute": "5"}),
        ("Measurand;Result (%);U (%)|Moisture;8.0;5", {"percent": "0.400", "absolute": "5"}),
        ("Measurand;Result;U rel|Lead;8.0;0.05", {"percent": "0.00400", "fraction": "0.400"}),
        (
            "Measurand;Result;U|Lead;8.0;5|Uncertainties are relative",
            {"percent": "0.400", "fraction": "40.0", "absolute": "5"},
        ),
        ("Measurand;Unit;Result;U|Moisture;% v/v;8.0;5", {"same": "5"}),
        ("Measurand;Result;U|Pb;8.0;5", {f"Soil {n}": "5" for n in ("Lead", "Moisture", "K")}),
    ],
)
def test_what_can_be_read_in_two_ways_is_asked_about(text, outcomes):
    reading = read(text)
    [question] = reading.questions
    assert not reading.complete and set(dict(question.choices)) - {"none"} == set(outcomes)
    for answer, U in outcomes.items():
        assert results(text, answers={question.key: answer}) == [f"8.0 ±{U} k2"]


def test_rows_are_told_apart_by_item_and_each_row_without_one_is_asked_about():
    reading = read("Sample;Analyte;Result|B;Ash;4|Sample A;Ash;3", PAIR)
    assert [(m.measurand, m.value) for m in reading.entry.results] == [
        ("Sample A Ash", 3),
        ("Sample B Ash", 4),
    ]
    assert [q.cell for q in read("Analyte;Result|Ash;3|Ash;4", PAIR).questions] == ["A2", "A3"]


def test_case_tells_cobalt_from_carbon_monoxide():
    reading = read("Analyte;Result|CO;2|Co;1", plan_of(("Co", ""), ("CO", "")))
    assert [m.value for m in reading.entry.results] == [1, 2]


def test_what_is_taken_for_granted_is_said():
    said = " ".join(read("Measurand;Result;Extra|Lead;1;7|Lead;2;8").warnings)
    for words in (
        "“Extra” was not read",
        "not reported: Moisture; K",
        "replicates of: Lead",
        "unit",
    ):
        assert words in said


def test_a_header_that_another_laboratory_explained_is_asked_about_again():
    text = "Measurand;Result;Spridning|Lead;8.0;0.1"
    assert [q.key for q in read(text, remembered={"spridning": "U"}).questions] == [
        "uncertainty:C1"
    ]
    assert results(text, columns={"spridning": "u"}) == ["8.0 ±0.2 k2"]


def test_a_sign_or_a_per_cent_in_a_cells_format_counts():
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    for row in (["Measurand", "Result", "U"], ["Lead", 10], ["Moisture", 8, 0.05]):
        sheet.append(row)
    sheet["B2"].number_format, sheet["C3"].number_format = '"< "0.0', "0%"
    workbook.save(file := BytesIO())
    reading = read_form(read_book(file.getvalue(), "own.xlsx"), SOIL)
    assert in_words(reading.entry.results)[0] == "<10.0"
    assert [question.cell for question in reading.questions] == ["C3"]


def numbers(least):
    return st.builds(
        lambda n, e: Decimal(n).scaleb(-e), st.integers(least, 10**7), st.sampled_from([0, 1, 2, 4])
    )


@st.composite
def measured(draw, measurand):
    censored, U = draw(st.sampled_from(["", "", "<", ">"])), draw(st.none() | numbers(1))
    return ReportedResult(
        measurand=measurand.id,
        values=draw(st.lists(numbers(-(10**7)), min_size=1, max_size=1 if censored else 10)),
        censored=censored,
        U=U,
        k=draw(st.sampled_from([Decimal(2), Decimal("2.26")])) if U else Decimal(2),
        method=draw(st.sampled_from(["", "Oven", "ISO 11465", "=1+1"])),
    )


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.tuples(*map(measured, PAIR.measurands)), st.booleans(), st.sampled_from(".,"), st.data())
def test_results_keep_every_digit_in_either_layout_and_any_order(sent, is_long, mark, data):
    def text(x, sign=""):
        return "" if x is None else f"{sign}{x:f}".replace(".", mark)

    heads = ["Result"] if is_long else [f"Replicate {n}" for n in range(1, 11)]
    rows = []
    for each, planned in data.draw(st.permutations([*zip(sent, PAIR.measurands, strict=True)])):
        values = [text(x, each.censored) for x in each.values]
        for cells in [[x] for x in values] if is_long else [(values + [""] * 10)[:10]]:
            U = [text(each.U), text(each.U and each.k)]
            rows.append([planned.artefact, planned.name, "%", *cells, *U, each.method])
    rows.insert(0, ["Item", "Measurand", "Unit", *heads, "U", "k", "Method"])
    order = data.draw(st.permutations(range(len(rows[0]))))
    assert results("|".join(";".join(r[i] for i in order) for r in rows), PAIR) == in_words(sent)


WORDS = "Lead Moisture K Soil Result Measurand U % <10 <LOQ 1.5 1,234 0 -1 5% n/a mg/kg ± 1e29 < x"


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.lists(
        st.sampled_from(
            ["Item", "Unit", "Rep 1", "Rep 2", "Mean", "Run", "U", "u", "U rel", "k", "?"]
        ),
        max_size=5,
    ),
    st.lists(st.lists(st.sampled_from(["", *WORDS.split()]), max_size=7), max_size=4),
    st.sampled_from([SOIL, ALONE]),
)
def test_any_table_gives_sound_results_or_says_why_not(heads, rows, plan):
    lines = [["Measurand", "Result", *heads], *(["Lead", *row] for row in rows[:2]), *rows[2:]]
    reading = read("|".join(map(";".join, lines)), plan)
    assert reading.entry.results or not reading.complete
    for each in reading.entry.results:
        assert len(each.values) == 1 or not each.censored
        assert each.U is None or each.U > 0
        assert 10 not in each.values or each.censored  # 10 is there only as <10
