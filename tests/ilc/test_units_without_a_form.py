"""Units and conditions in studies, past rounds and `evaluate`. All figures are simulated."""

import json
from decimal import Decimal

import pytest

from documents.models import StoredFile
from documents.problems import Refused
from documents.tables import read_book
from ilc.core.conditions import Condition
from ilc.core.entry import Entry, ReportedResult
from ilc.core.figures import AsReported, Figure, converted
from ilc.core.plan import Plan, PlannedArtefact, PlannedMeasurand
from ilc.history.actions import import_round
from ilc.history.past_round import Defaults
from ilc.history.table import read_past_round
from ilc.results.cautions import on_telling_digits
from ilc.studies.reading import read_studies
from ringtrial.cli import main
from tests.cast import Person

RESULTS = """lab,point,Frequency,value,U,unit,date
A,10 V,1 kHz,0.030,0.040,mV,2024-02-01
A,10 V,50 Hz,0.060,0.040,mV,2024-02-01
B,10000 mV,1000 Hz,20,30,µV,2024-03-01
B,10.0 V,0.05 kHz,9,3,ppm,2024-03-01
"""
REFERENCE = """point,Frequency,value,U,unit,date
10 V,1000 Hz,-20,30,µV,2024-01-01
0.01 kV,50.0 Hz,10,30,µV,2024-01-01
"""


def book(text):
    return read_book(text.encode(), "table.csv")


def evaluated(tmp_path, capsys, results, reference):
    (tmp_path / "a.csv").write_text(results)
    (tmp_path / "b.csv").write_text(reference)
    files = [str(tmp_path / "a.csv"), "--reference", str(tmp_path / "b.csv")]
    assert main(["evaluate", *files, "--json"]) == 0, capsys.readouterr().err
    return json.loads(capsys.readouterr().out)


def test_evaluate_matches_conditions_by_value(tmp_path, capsys):
    found = evaluated(tmp_path, capsys, RESULTS, REFERENCE)
    names = ["10 V (Frequency 1 kHz)", "10 V (Frequency 50 Hz)"]
    assert [each["point"] for each in found["points"]] == names
    # In µV: 50/50, 50/50, 40/√1800 and 80/√1800.
    scores = [each["En"] for each in found["scores"]]
    assert scores == pytest.approx([1, 1, 40 / 1800**0.5, 80 / 1800**0.5])
    assert any("C1" in each and "condition" in each for each in found["warnings"])


def test_a_temperature_that_each_laboratory_noted_splits_no_point(tmp_path, capsys):
    results = "lab,point,Temperature,value,U\nA,1,22.9,0.1,0.2\nB,1,23.4,0.1,0.2\n"
    found = evaluated(tmp_path, capsys, results, "point,value,U\n1,0,0.1\n")
    assert [each["point"] for each in found["points"]] == ["1"]


def test_a_wide_table_may_have_a_column_for_each_point(tmp_path, capsys):
    results = "lab;10 V [mV];U(10 V) [mV];1 V [µV];U(1 V) [µV]\nA;0,03;0,04;6;4\nB;0,02;0,04;1;4\n"
    found = evaluated(tmp_path, capsys, results, "point,value,U,unit\n10 V,-20,30,µV\n1 V,1,3,µV\n")
    scores = {(each["lab"], each["point"]): each["En"] for each in found["scores"]}
    expected = {("A", "10 V"): 1, ("A", "1 V"): 1, ("B", "10 V"): 0.8, ("B", "1 V"): 0}
    assert scores == pytest.approx(expected)


def test_two_weights_of_one_mass_stay_two_points(tmp_path, capsys):
    rows = "1 kg,0.1,0.2,mg\n", "1000 g,0.3,0.2,mg\n"
    results = "lab,point,value,U,unit\n" + "".join(f"{lab},{row}" for lab in "AB" for row in rows)
    found = evaluated(tmp_path, capsys, results, "point,value,U,unit\n" + "".join(rows))
    assert [each["point"] for each in found["points"]] == ["1 kg", "1000 g"]


@pytest.mark.parametrize(
    ("unit", "number", "is_told"), [("psi", "1.0", True), ("bar", "1.0", False)]
)
def test_digits_that_a_conversion_added_are_pointed_out(unit, number, is_told):
    measurand = PlannedMeasurand(id="p", artefact="a", name="Pressure", unit="kPa")
    plan = Plan(artefacts=[PlannedArtefact(id="a", name="Gauge")], measurands=[measurand])
    figure = Figure(Decimal(number), unit)
    value = converted(figure, measurand, "result")
    result = ReportedResult(measurand="p", values=[value], as_reported=AsReported(values=[figure]))
    assert bool(on_telling_digits(Entry(results=[result]), plan)) == is_told


@pytest.mark.django_db
def test_a_past_round_takes_each_points_first_unit_and_its_conditions():
    defaults = Defaults(quantity="Voltage", unit="V", artefact="DMM", reference="R", by_name=False)
    past = read_past_round(book(RESULTS), defaults, book(REFERENCE))
    assert any("µV were converted to mV" in each for each in past.warnings)
    person = Person("organiser", "Simulated Provider", is_provider=True)
    file = StoredFile.keep(RESULTS.encode(), "table.csv")
    round = import_round(person.user, person.organisation, past, file, title="T", identifier="T")
    assert [(each.name, each.error_unit) for each in round.plan().measurands] == [
        ("10 V (Frequency 1 kHz)", "mV"),
        ("10 V (Frequency 50 Hz)", "mV"),
    ]
    of_B = [*past.results.values()][1].values()
    assert [(str(r.value), str(r.U)) for r in of_B] == [("0.020", "0.030"), ("0.09", "0.03")]
    (reference,) = past.calibrations.values()
    assert [str(each.value) for each in reference.values()] == ["-0.020", "0.010"]


def soil(*conditions):
    measurands = [
        PlannedMeasurand(id=str(n), artefact="a", name="Lead", unit="mg/kg", conditions=each)
        for n, each in enumerate(conditions or [()])
    ]
    return Plan(title="T", artefacts=[PlannedArtefact(id="a", name="Soil")], measurands=measurands)


def values_in(studies):
    return {key[0]: [i.values for i in study.items] for key, study in studies.items()}


def test_a_study_is_converted_and_says_so():
    table = "Item,Portion 1 [µg/kg],Portion 2 [µg/kg]\n1,520,530\n2,510,0.54 mg/kg\n"
    studies, warnings = read_studies(book(table), soil(), kind="homogeneity")
    expected = [[Decimal("0.520"), Decimal("0.530")], [Decimal("0.510"), Decimal("0.54")]]
    assert values_in(studies) == {"0": expected}
    assert any("µg/kg were converted to mg/kg" in each for each in warnings)


def test_a_study_in_an_incompatible_unit_is_refused_by_name():
    with pytest.raises(Refused, match="mg/L"):
        read_studies(book("Item,Value [mg/L]\n1,5\n2,6\n"), soil(), kind="homogeneity")


def test_a_studys_rows_go_to_the_measurand_with_their_conditions():
    plan = soil((Condition("Temperature", "20 °C"),), (Condition("Temperature", "40 °C"),))
    table = "Measurand,Temperature,Item,Value\nLead,313.15 K,1,5\nLead,20.0 °C,1,6\n"
    studies, _warnings = read_studies(book(table), plan, kind="homogeneity")
    assert values_in(studies) == {"1": [[5]], "0": [[6]]}
