"""Tables with a column for each measurand or item. All the results are made up."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from documents.tables import Book, read_pasted
from ilc.results.reading import read_form
from tests.ilc.proficiency.results.steps import in_words
from tests.ilc.proficiency.results.test_reading import PAIR, SOIL, plan_of, read, results

URANIUM = plan_of(("Lead", "mg/kg"), ("U", "mg/kg"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Lead;Moisture|41,2;3,10", ["41.2", "3.10"]),
        ("Moisture %;lead (mg/kg)|3.1;<0.5", ["<0.5", "3.1"]),
        ("Lead in mg/kg;K, g/kg|41;2", ["41", "2"]),
        ("Results|Lead;Moisture|mg/kg;%|41;3.1|42;-", ["41 42", "3.1"]),
        ("Replicate;Lead;K|1;41;2.0|2;42;2.1", ["41 42", "2.0 2.1"]),
        (";Lead;K|Result 1;41;2.0|Result 2;42;2.1", ["41 42", "2.0 2.1"]),
        ("Lead 1;Lead 2;K rep 1;K rep 2|41;42;2.0;2.1", ["41 42", "2.0 2.1"]),
        ("Lead;U;K;U|41;4;2.0;0.2", ["41 ±4 k2", "2.0 ±0.2 k2"]),
        ("Lead;K;U(K);U_Lead;k|41;2.0;0.2;4;3", ["41 ±4 k3", "2.0 ±0.2 k3"]),
        ("Lead;U (k = 3);K;U (k = 2)|41;4;2.0;0.2", ["41 ±4 k3", "2.0 ±0.2 k2"]),
        ("Lead;Lead u;Lead method;K|41;2;ICP;2.0", ["41 ±4 k2 ICP", "2.0"]),
        ("Laboratory;Ours|Lead;K|41;2.0|Comments;12 h late", ["41", "2.0"]),
    ],
)
def test_a_column_for_each_measurand_is_read(text, expected):
    assert results(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Sample;Ash;Moisture|B;4;3|A;2;1",
        ";Moisture;Ash|Sample A;1;2|Sample B;3;4",
        "Measurand;Unit;Sample B;Sample A|Moisture;%;3;1|Ash;%;4;2",
        ";Sample A;Sample B|Moisture (%);1;3|Ash (%);2;4",
        "Sample A, Moisture;Sample A Ash;Sample B, Moisture;Sample B, Ash|1;2;3;4",
        "Item;Moisture;Ash|A;1;2|Item;Ash;Moisture|B;4;3",
    ],
)
def test_items_may_run_down_or_across(text):
    assert results(text, PAIR) == ["1", "2", "3", "4"]


@pytest.mark.parametrize(
    ("text", "plan", "cell", "cause"),
    [
        ("Lead;K;U|41;2;4", SOIL, "C1", "as in “Lead 1”, “Lead 2” and “U Lead”"),
        ("U;Lead;U;K|4;41;0.2;2", SOIL, "A1", "not clear which results"),
        ("Lead;Lead|41;42", SOIL, "B1", "not clear which results"),
        ("Lead;U|41;4", URANIUM, "B1", "give each measurand a row"),
        (";Lead;K|1;41;2|U;4;0.2", SOIL, "A3", "not a replicate"),
        (";Lead;K|1;41;2|Uncertainty;4;0.2", SOIL, "A3", "not a replicate"),
        ("Replicate;Lead;K|1;41;2|U (k=2);4;0.2", SOIL, "A3", "not a replicate"),
        ("Item;Type;Ash|A;;2|A;LOQ;0.2", PAIR, "B3", "not a replicate"),
        ("Item;Ash;Moisture|A;1;2|Mean;1;2", PAIR, "A3", "Sample A; Sample B"),
        ("Item;Ash;Moisture|A;1;2|;1;2|B;3;4", PAIR, "A3", "Sample A; Sample B"),
        ("Lead (µg/L);K|41;2", SOIL, "A1", "cannot be converted"),
        ("Lead;K|41;n.d.", SOIL, "B2", "gives no limit"),
        ("Lead;;K|41;42;2", SOIL, "B2", "has no header"),
        ("Item,Lead,K|Soil,41,2,3|Soil,41,2", SOIL, "B2", "decimal comma"),
        ("Pb;Cd|41;2", SOIL, "A1", "give each measurand a column, headed by its name"),
    ],
)
def test_what_would_need_a_guess_is_refused_at_its_cell(text, plan, cell, cause):
    problems = read(text, plan).problems
    assert any(each.cell == cell and cause in each.message for each in problems), problems


def test_raw_data_beside_a_form_are_not_taken_for_its_results():
    texts = {"Raw": "Lead;K\n40;1", "Form": "Measurand;Result\nLead;41"}
    book = Book([replace(read_pasted(text).sheets[0], name=name) for name, text in texts.items()])
    assert in_words(read_form(book, SOIL).entry.results) == ["41"]


def test_a_row_s_name_can_be_mended():
    text = "Sample;Moisture;Ash|no. 17;1;2"
    assert [each.cell for each in read(text, PAIR).problems] == ["A2"]
    measured = read(text, PAIR, mends={"A2": "Sample B"}).entry.results
    assert [each.measurand for each in measured] == ["Sample B Moisture", "Sample B Ash"]


def test_a_column_that_does_not_say_its_item_is_asked_about():
    (question,) = read("Ash|2.0|2.1", PAIR).questions
    reading = read("Ash|2.0|2.1", PAIR, answers={question.key: "Sample B Ash"})
    assert reading.complete and in_words(reading.entry.results) == ["2.0 2.1"]


def test_only_the_columns_of_other_measurands_are_said_to_be_unread():
    reading = read("Lead;Zinc;K|41;7;2")
    assert [each for each in reading.warnings if "not read" in each] == [
        "Cell B1: The column “Zinc” was not read."
    ]
    assert [each.text for each in reading.header.columns] == ["Zinc"]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.permutations(["Moisture", "Ash"]),
    st.lists(st.tuples(st.sampled_from("AB"), *[st.integers(1, 99)] * 2), min_size=1, max_size=8),
)
def test_a_wide_table_reads_as_its_long_twin(names, rows):
    wide = [";".join(map(str, row)) for row in [("Item", *names), *rows]]
    long = [f"{item};{n};{x}" for item, *xs in rows for n, x in zip(names, xs, strict=True)]
    twins = [read("|".join(each), PAIR) for each in (wide, ["Item;Measurand;Result", *long])]
    assert twins[0].complete and twins[0].entry == twins[1].entry


_WORDS = "Item Measurand Ash Moisture A B U k Mean Unit % 1 2,5 <3 n.d. Lab Replicate Result"
_CELLS = st.sampled_from([*_WORDS.split(), "", "Ash 1", "U Ash", "Sample A", "Ash (%)", "Ash 11"])


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(_CELLS, max_size=4), st.lists(st.lists(_CELLS, max_size=5), max_size=4))
def test_any_such_table_gives_results_or_says_why_not(header, rows):
    lines = [["Item", "Ash", *header], ["A", "1", "2"], *rows]
    reading = read("|".join(map(";".join, lines)), PAIR)
    assert reading.entry.results or not reading.complete
