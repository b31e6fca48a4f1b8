"""Made-up files, modelled on real ones, that must not be misread in silence."""

import json
from pathlib import Path

import pytest
from pytest import approx

from ringtrial.cli import main
from tests.evaluating import evaluated
from tests.forms import xlsx

FIELD = Path(__file__).parents[1] / "data/field"
POINTS = "--points 10,20,30 --unit K"


@pytest.fixture
def run(capsys):
    def run(command, file, options=""):
        status = main([command, str(FIELD / file), *options.split(), "--json"])
        out, err = capsys.readouterr()
        assert status == (0 if out else 2)
        return json.loads(out) if out else err

    return run


def by_lab(read, key):
    return {each["lab"]: each[key] for each in read["scores"]}


def test_a_formulas_mean_keeps_its_digits(run):
    read = run("evaluate", "formula-digits-frequency.xlsx", "--method weighted-mean")
    assert read["points"][0]["value"] == approx(25000000.01211, abs=5e-6)
    assert set(by_lab(read, "verdict").values()) == {"satisfactory"}


def test_analytes_are_not_pooled(run):
    read = run("evaluate", "unread-analyte.csv")
    values = {each["point"]: each["value"] for each in read["points"]}
    assert values == {"Pb": approx(10.278, abs=5e-4), "Cd": approx(0.5, abs=5e-5)}
    assert by_lab(read, "z")["E"] == approx(3.18, abs=0.005)


def test_an_analyte_is_named_with_its_level_where_they_share_one(tmp_path, capsys):
    text = "lab,analyte,level,value\nA,Pb,1,10\nB,Pb,1,12\nC,Cd,1,1\nD,Cd,1,2"
    read = evaluated(tmp_path, capsys, text, "--method", "mean")
    assert {each["point"]: each["value"] for each in read["points"]} == {"Pb, 1": 11, "Cd, 1": 1.5}


def test_one_analyte_needs_no_name_in_the_reference_file(tmp_path, capsys):
    text, options = "lab,analyte,value,U\nA,Pb,11,1", ["--method", "certified"]
    read = evaluated(tmp_path, capsys, text, *options, reference="value,U\n10,1")
    assert by_lab(read, "deviation") == {"A": 1}
    other = "analyte,value,U\nCd,10,1"
    assert "no point “Pb”" in evaluated(tmp_path, capsys, text, *options, reference=other)


def test_milliohms_and_megohms_are_two_points(tmp_path, capsys):
    text = "lab,point,value\nA,1 mΩ,1\nB,1.0 mΩ,3\nC,1 MΩ,10\nD,1MΩ,30"
    read = evaluated(tmp_path, capsys, text, "--method", "mean")
    assert [each["value"] for each in read["points"]] == [2, 20]


def test_an_excluded_result_is_scored_but_not_in_the_value(run):
    read = run("evaluate", "unread-excluded.csv", "--method weighted-mean")
    assert read["points"][0]["value"] == approx(10.1)
    assert by_lab(read, "part")["D"] == "left-out"


def test_summary_rows_are_no_laboratories(run):
    read = run("evaluate", "summary-rows.csv", "--method mean --sigma-pt 0.3")
    assert (read["points"][0]["results"], read["points"][0]["value"]) == (5, approx(10.12))
    assert "“Mean” marks a summary" in read["warnings"][0] and "“SD”" in read["warnings"][1]


def test_a_lone_sd_may_be_a_laboratory_and_is_pointed_out(tmp_path, capsys):
    read = evaluated(tmp_path, capsys, "lab,value\nA,1\nSD,3", "--method", "mean")
    assert read["points"][0]["value"] == 2 and "taken as a laboratory" in read["warnings"][0]


def test_U_in_per_cent_is_relative(run):
    read = run("evaluate", "relative-U.csv", "--method weighted-mean")
    assert read["points"][0]["value"] == approx(10.180, abs=5e-4)
    assert by_lab(read, "En")["D"] == approx(2.98, abs=0.005)
    assert "taken as relative" in read["warnings"][0]


@pytest.mark.parametrize(
    ("header", "cell", "U"),
    [
        ("value (mg/kg),U (%)", "2", 1),
        ("value,U", "2%", 1),
        ("value,U_rel (%)", "2", 1),
        ("value,U rel. %", "2", 1),
        ("value,u %", "2", 2),
        ("value (%),U (% rel.)", "2", 1),
        ("value (%),U (%)", "2", 2),
        ("value,U (%RH)", "2", 2),
        ("error,U (%)", "2", 2),
    ],
)
def test_per_cent_is_a_share_unless_it_is_the_unit(header, cell, U, tmp_path, capsys):
    text = f"lab,replicate,{header}\nA,1,49,{cell}\nA,2,51,{cell}\nB,1,50,{cell}"
    read = evaluated(tmp_path, capsys, text, "--method", "weighted-mean")
    assert by_lab(read, "U") == {"A": U, "B": U}


@pytest.mark.parametrize("header", ["U_rel", "U (rel)", "relative uncertainty"])
def test_a_relative_U_must_say_that_it_is_in_per_cent(header, tmp_path, capsys):
    assert "in per cent" in evaluated(tmp_path, capsys, f"lab,value,{header}\nA,50,0.02")


def test_evaluate_heeds_what_a_workbook_shows(run, tmp_path):
    rows, path = (["lab", "value"], ["A", 1], ["B", 3], ["C", 5]), tmp_path / "a.xlsx"
    for looks, cause in [
        ({"hidden": [4]}, "cell A4: Hidden rows"),
        ({"struck": ["B3"]}, "Struck through: B3"),
        ({"formats": {"B2": "0.0,"}}, "its format shows 0.001"),
        ({"formats": {"B2": '0" g"', "B3": '0" mg"'}}, "B4: This row states no unit"),
    ]:
        path.write_bytes(xlsx(*rows, **looks))
        assert cause in run("evaluate", path)
    path.write_bytes(xlsx(*rows, formats={f"B{n}": '0" mg"' for n in (2, 3, 4)}))
    assert run("evaluate", path)["points"][0]["unit"] == "mg"


def test_one_elements_value_is_not_filed_as_anothers(run):
    file = "tiered-header-wrong-element.csv"
    assert "“Fe” is not a measurand" in run("read-form", file, "--measurand Si=%")
    assert run("read-form", file, "--measurand Fe=%")["measured"][0]["value"] == 0.052


def test_a_summary_row_is_no_replicate(run, tmp_path):
    (path := tmp_path / "a.csv").write_text("No;Result\n1;10\n2;12\nMean;11\nSD;1.4")
    assert run("read-form", path, "--measurand Lead=mg/kg")["measured"][0]["values"] == [10, 12]


def errors(read):
    return [each["value"] for each in read["results"]]


def test_a_hidden_row_is_asked_about(run):
    asked = run("read-form", "hidden-row.xlsx", POINTS)
    key = asked.partition("--answer '")[2].partition("=")[0]
    assert "Hidden rows hold values" in asked
    assert 9.9 in errors(run("read-form", "hidden-row.xlsx", f"{POINTS} --answer {key}=yes"))
    without = run("read-form", "hidden-row.xlsx", f"{POINTS} --answer {key}=no")
    assert 9.9 not in errors(without) and "left out" in " ".join(without["warnings"])


def test_a_hidden_column_is_asked_about(run, tmp_path):
    path = tmp_path / "a.xlsx"
    path.write_bytes(xlsx(["Nominal", "Error", "U", "k"], [10, 0.1, 0.2, 3], hidden=["D"]))
    assert "The hidden column D" in run("read-form", path, POINTS)
    for answer, k in [("yes", 3), ("no", 2)]:
        read = run("read-form", path, f"{POINTS} --answer hidden-column:D2={answer}")
        assert read["results"][0]["k"] == k


def test_a_struck_replicate_is_asked_about(run, tmp_path):
    path, lead = tmp_path / "a.xlsx", "--measurand Lead=mg/kg"
    path.write_bytes(xlsx(["Measurand", "Rep 1", "Rep 2"], ["Lead", 10, 99], struck=["C2"]))
    assert "Struck through: C2" in run("read-form", path, lead)
    assert run("read-form", path, f"{lead} --answer struck:C2=no")["measured"][0]["values"] == [10]


def test_a_format_that_scales_is_asked_about(run):
    assert "holds 120, but its format shows 0.12" in run("read-form", "format-scales.xlsx", POINTS)


def test_a_unit_in_a_format_counts_as_if_typed(run):
    first = run("read-form", "unit-in-format.xlsx", POINTS)["results"][0]
    assert (first["value"], first["U"]) == (0.00012, 0.5)
    assert first["as_reported"]["values"] == [{"number": "0.12", "unit": "mK"}]


def test_a_certificates_results_are_those_after_the_adjustment(run):
    read = run("read-form", "dcc-two-error-columns.xml", "--points 1,2 --unit bar")
    assert errors(read) == [0.002, 0.003] and "adjusted" in read["warnings"][0]


@pytest.mark.parametrize(
    ("first", "second", "read", "said"),
    [
        ("beforeRepair", "afterRepair", [0.002, 0.003], "repaired"),
        ("afterRepair", "beforeRepair", [0.09, 0.08], "repaired"),
        ("beforeAdjustment", "", [0.002, 0.003], "adjusted"),
    ],
)
def test_the_state_of_each_column_decides(first, second, read, said, run, tmp_path):
    text = (FIELD / "dcc-two-error-columns.xml").read_text()
    text = text.replace("afterAdjustment", second).replace("beforeAdjustment", first)
    (path := tmp_path / "a.xml").write_text(text)
    found = run("read-form", path, "--points 1,2 --unit bar")
    assert errors(found) == read and said in found["warnings"][0]


def test_two_columns_of_errors_in_the_same_state_are_asked_about(run, tmp_path):
    text = (FIELD / "dcc-two-error-columns.xml").read_text()
    (path := tmp_path / "a.xml").write_text(text.replace("beforeAdj", "afterAdj"))
    assert "Which of the certificate's results" in run("read-form", path, "--points 1,2 --unit bar")


def test_full_width_letters_name_the_same_analyte(tmp_path, capsys):
    text = "lab,analyte,value\nA,Pb,1\nB,\uff30\uff42,3"
    assert evaluated(tmp_path, capsys, text, "--method", "mean")["points"][0]["value"] == 2


def test_other_programs_files_give_their_figures(run):
    read = run("evaluate", "headers-analyte.csv", "--method mean --sigma-pt 5%")
    assert [each["value"] for each in read["points"]] == approx([0.0535, 4.3035])
    (point,) = run("evaluate", "headers-decision-tree.csv", "--method weighted-mean")["points"]
    assert (point["value"], 2 * point["u"]) == approx((33.720, 0.943), abs=5e-4)
    (point,) = run("evaluate", "workbook-at-root.xlsx", "--method median")["points"]
    assert point["value"] == approx(10.1)
    curve = run("fit", "headers-curve.csv", "--model linear")
    assert curve["coefficients"] == approx([2.924, 1.982], abs=5e-4)
