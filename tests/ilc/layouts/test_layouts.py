"""Headers in tiers, tables on their side, and wide tables. All figures are made up."""

import pytest

from calibration.reading import read_points
from documents.problems import Refused
from documents.tables import read_book
from ilc.history.past_round import Defaults
from ilc.history.table import read_past_round
from ilc.results.input_tables import read_results
from ilc.results.reading import Choices
from tests.forms import xlsx
from tests.ilc.layouts.steps import book, field, figures, form, long_rows
from tests.ilc.proficiency.results.test_reading import SOIL, plan_of

STEEL = plan_of(("Si", "%"), ("Fe", "%"))


def test_a_header_of_three_rows_is_read():
    assert figures(form(field("tiered-header.csv"), STEEL)) == [
        ("0.050 0.051 0.052", None),
        ("0.049 0.056 0.051", None),
    ]


def test_another_element_under_such_a_header_is_not_filed():
    reading = form(field("tiered-header-wrong-element.csv"), plan_of(("Si", "%")))
    assert "“Fe” is not a measurand" in reading.questions[0].message
    assert not reading.entry.results


@pytest.mark.parametrize(
    "text",
    [
        "Measurand;Results;;Mean;SD;RSD (%);U|;1;2|Lead;41;43;42;1.4;3.4;4",
        ";Einzelwerte (mg/kg);;Kenndaten|Element;1;2;Mittelwert;s;n;U|Lead;41;43;42;1.4;2;4",
        "Results;;U;Element|1;2||w;w|41;43;4;Lead",
        ";1;2|Analyte;mg/kg;mg/kg;U|Lead;41;43;4",
        "Lead (mg/kg);;;K|Rep 1;Rep 2;U;Value|41;43;4;",
        "Item;Lead;;;K|;1;2;U;Value|Soil;41;43;4;",
        "Measurand;Lead;K|Unit;mg/kg;g/kg|Result 1;41;|Result 2;43;|SD;1.4;|U;4;",
        ";Lead;K|Result 1;41;-|Result 2;43;-|U;4;-",
    ],
)
def test_replicates_are_told_from_the_statistics_beside_them(text):
    assert figures(form(text, SOIL)) == [("41 43", "4")]


@pytest.mark.parametrize("group", ["U", "Correction", "Blank", "Fe"])
def test_numbered_columns_of_something_else_are_no_replicates(group):
    reading = form(f"Measurand;{group};|;1;2|Si;0.1;0.2", STEEL)
    assert not reading.complete


def test_a_lower_tier_can_make_an_uncertainty_a_standard_one():
    assert figures(form("Nennwert;Fehler;Unsicherheit|;;Standard|10;0,3;0,2")) == [("0.3", "0.4")]


ON_ITS_SIDE = "Laboratory;Ours|Nominal value;%RH;10;15|Correction;%RH;0,3;{}|U;%RH;0,2;0,4|k = 3"


def test_a_form_on_its_side_is_read_with_its_fields_and_notes():
    reading = form(ON_ITS_SIDE.format("-0,1"))
    assert figures(reading) == [("-0.3", "0.2"), ("0.1", "0.4")]
    assert (reading.entry.laboratory, reading.entry.results[0].k) == ("Ours", 3)
    assert reading.used["D3"] == "correction"


def test_its_faults_are_named_and_mended_by_the_files_own_cells():
    text = ON_ITS_SIDE.format("O,1")
    assert [problem.cell for problem in form(text).problems] == ["D3"]
    assert figures(form(text, choices=Choices(mends={"D3": "0,1"})))[1] == ("-0.1", "0.4")


def test_its_hidden_columns_are_not_read_unasked():
    data = xlsx(["lab", "A", "B"], ["value", 1, 2], hidden=["C"])
    with pytest.raises(Refused, match="hidden column C"):
        read_results(read_book(data, "results.xlsx"))


def test_a_decimal_comma_in_a_table_on_its_side_is_refused():
    with pytest.raises(Refused, match="on its side"):
        long_rows("lab,A,B|value,1,5,2|U,1,1")


def test_a_curve_on_its_side_is_read():
    points = read_points(book("Konzentration;0;10|Signal;4;21,2")).points
    assert [(str(p.x), str(p.y)) for p in points] == [("0", "4"), ("10", "21.2")]


WIDE = [
    "Lab;Lead \uff08mg/kg\uff09;U\uff08Lead\uff09;Ash;U(Ash)|A;41;4;2.0;0.2|B;43;5;2.2;0.3",
    "Lab;Lead;U(Lead);Ash;U(Ash)|A;41;4;2.0;0.2|B;43;5;2.2;0.3|Mean;42;;2.1",
    "Lab;Lead (mg/kg);U;Ash (g/kg);U|A;41;4;2.0;0.2|B;43;5;2.2;0.3",
    "Lab;Lead;Ash;U_Lead;Ash U;Lead SD;Batch|A;41;2.0;4;0.2;9;7|B;43;2.2;5;0.3;9;7",
    "Lab;Lead;;Ash|;Value;U;Value;U|A;41;4;2.0;0.2|B;43;5;2.2;0.3",
    ";Value;;U|Lab;Lead;Ash;Lead;Ash|A;41;2.0;4;0.2|B;43;2.2;5;0.3",
    "Lab;A;B|Lead;41;43|U(Lead);4;5|Ash;2.0;2.2|U(Ash);0.2;0.3",
]


@pytest.mark.parametrize("text", WIDE)
def test_a_wide_table_gives_a_point_for_each_measurand(text):
    assert long_rows(text) == [
        ("A", "Lead", "41", "4"),
        ("A", "Ash", "2.0", "0.2"),
        ("B", "Lead", "43", "5"),
        ("B", "Ash", "2.2", "0.3"),
    ]


@pytest.mark.parametrize("text", WIDE)
def test_a_past_round_comes_from_a_wide_table(text):
    defaults = Defaults(quantity="Mass", unit="g", artefact="Soil", reference="REF", by_name=False)
    results = read_past_round(book(text), defaults).results
    found = {
        lab.code: [(m.quantity, str(r.U)) for m, r in own.items()] for lab, own in results.items()
    }
    assert found == {"A": [("Lead", "4"), ("Ash", "0.2")], "B": [("Lead", "5"), ("Ash", "0.3")]}


@pytest.mark.parametrize(
    "names", [("Cr", "Cr(VI)"), ("PCB 28", "PCB 52"), ("Total N", "Vitamin K"), ("Pb", "Pb (dry)")]
)
def test_a_name_that_its_uncertainty_repeats_is_kept_whole(names):
    header = ";".join(f"{name} (mg/kg);U({name})" for name in names)
    rows = long_rows(f"Lab;{header}|A;1;2;3;4")
    assert rows == [("A", names[0], "1", "2"), ("A", names[1], "3", "4")]


def test_elements_need_no_uncertainty_to_be_known_as_measurands():
    assert [row[1] for row in long_rows("Lab;Se;K;Batch|A;1;2;3")] == ["Se", "K"]


@pytest.mark.parametrize(
    "text",
    [
        "lab;mean_value;unc95|A;1;2",
        "Lab;Mean;SD;N;S|A;1;2;3;4",
        "lab;Virhe (mg);Epävarmuus (mg)|A;1;2",
        "lab;Pb;Cd;U|A;1;2;3",
    ],
)
def test_unknown_headers_are_not_taken_for_measurands(text):
    with pytest.raises(Refused):
        long_rows(text)


def test_replicates_across_a_long_table_are_averaged_without_their_statistics():
    text = "Lab;Analyte;Rep 1;Rep 2;Mean;SD;U|A;Pb;1;2;1.5;0.7;0.4|B;Pb;;4;4;;0.5|C;Pb;;;;;0.5"
    assert long_rows(text) == [("A", "Pb", "1.5", "0.4"), ("B", "Pb", "4", "0.5")]
    warnings = " ".join(read_results(book(text)).warnings)
    assert warnings.count("holds a statistic") == 2 and "Cell C4" in warnings
