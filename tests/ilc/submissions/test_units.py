"""Results in other units than the round's. The multimeter sheets are simulated."""

from decimal import Decimal
from pathlib import Path

import pytest

from documents.tables import read_book, read_pasted
from ilc.core.plan import Plan, PlannedArtefact, PlannedMeasurand
from ilc.follow_up import content
from ilc.models import ReferenceCalibration, Submission
from ilc.planning.items import save_item
from ilc.references.calibrations.reading import read_calibration
from ilc.references.given.reading import read_values
from ilc.results.reading import Choices, read_form
from tests.api.caller import Caller
from tests.follow_up import finish, read
from tests.ilc.proficiency.entering import fields_of, text_of
from tests.ilc.test_redefined_units import DATED, own_page, send

SHEETS = Path(__file__).parents[2] / "data/multimeter"


def points(*named):
    found = []
    for each in named:
        nominal, unit, error_unit = each.split()
        id = f"{nominal} {unit}"
        found.append(
            PlannedMeasurand(id=id, nominal=Decimal(nominal), unit=unit, error_unit=error_unit)
        )
    return Plan(measurands=found)


def lead(unit):
    measurand = PlannedMeasurand(id="Pb", artefact="A", name="Pb", unit=unit)
    item = PlannedArtefact(id="A", name="A")
    return Plan(kind="simultaneous", artefacts=[item], measurands=[measurand])


METER = points("100 mV µV/V", "10 V µV/V", "100 V µV/V", "10 kΩ µΩ/Ω", "-10 V µV/V", "0 V µV/V")
THERMOMETER, WEIGHT = points("0 °C °C", "20 °C °C"), points("1 kg mg")
HUMIDITY = points("50 %RH %RH")


def reading(text, plan, **answers):
    return read_form(read_pasted(text.replace("|", "\n")), plan, Choices(answers=answers))


def figures(found):
    assert (found.problems, found.questions) == ([], [])
    return [f"{r.measurand}: {r.value:f} {r.U:f}" for r in found.entry.results]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("millivolts", ["10 V: 3.1 6.0", "100 V: 4.0 8.0"]),
        ("ppm", ["10 V: 3.1 6.0", "100 V: 4.0 8.0", "10 kΩ: 2 9"]),
        ("U-in-per-cent", ["10 V: 3.1 6"]),
        ("applied-and-reading", ["10 V: 3.1 6.0"]),
        ("nominal-in-volts", ["100 mV: 5 25", "10 V: 3 6"]),
    ],
)
def test_the_multimeter_sheets(name, expected):
    book = read_book((SHEETS / f"{name}.csv").read_bytes(), "a.csv")
    assert figures(read_form(book, METER)) == expected


@pytest.mark.parametrize(
    ("plan", "text", "expected"),
    [
        (METER, "Nominal;Error;U|10000 mV;31 µV;0.0006 %", "10 V: 3.1 6"),
        (METER, "Nominal [V];Correction [µV];u [µV]|10;31;30", "10 V: -3.1 6.0"),
        (METER, "Nominal [V];Error [µV];U [µV]|-10;-31;60", "-10 V: 3.1 6.0"),
        (METER, "Nominal [V];Error [×10⁻⁶];U rel [ppm]|10;3.1;6.0", "10 V: 3.1 6.0"),
        (METER, "Applied [V];Reading [mV];U [ppm]|10.000002;10000.033;6", "10 V: 3.1 6"),
        (METER, "Nominal;Reference;Reading;U [ppm]|10 V;10.0001;10.0003;6", "10 V: 20 6"),
        (points("10 V µV/V"), "All values in mV|Nominal;Error;U|10 V;0.031;0.060", "10 V: 3.1 6.0"),
        (THERMOMETER, "Nominal [°F];Error [°F];U [mK]|68;0.18;50", "20 °C: 0.100 0.050"),
        (THERMOMETER, "Applied [K];Reading [°C];U [K]|293.15;20.12;0.05", "20 °C: 0.12 0.05"),
        (WEIGHT, "Nominal [g];Error [µg];U|1000;120;50", "1 kg: 0.120 0.050"),
        (WEIGHT, "All values in µg|Nominal;Error;U|1 kg;120;50", "1 kg: 0.120 0.050"),
        (WEIGHT, "Nominal;Error [mg];U [ppm]|1;0.12;0.05", "1 kg: 0.12 0.05"),
        (HUMIDITY, "Nominal;Error [%];U [%]|50;1.2;0.8", "50 %RH: 1.2 0.8"),
        (HUMIDITY, "Nominal;Error;U [% rel.]|50;1.2;2.0", "50 %RH: 1.2 1.00"),
        (points("1 mm mm"), "Nominal;Error [in];U [in]|1;0.010;0.005", "1 mm: 0.254 0.127"),
        (lead("mg/kg"), "Measurand;Result (µg/kg);U|Pb;520;30", "Pb: 0.520 0.030"),
        (lead("mg/kg"), "Measurand;Result (%);U|Pb;0.052;0.003", "Pb: 520 30"),
        (lead("mg/kg"), "Measurand;Unit;Result;U (%)|Pb;ppb;520;10", "Pb: 0.520 0.0520"),
        (lead("mg/L"), "Measurand;Result;U (ppm)|Pb;200;50", "Pb: 200 0.0100"),
        (lead("%RH"), "Measurand;Result;U (%)|Pb;50;2", "Pb: 50 2"),
        (lead("°C"), "Measurand;Result (K);U|Pb;300.00;0.05", "Pb: 26.85 0.05"),
    ],
)
def test_a_table_is_converted(plan, text, expected):
    assert figures(reading(text, plan)) == [expected]


@pytest.mark.parametrize(
    ("plan", "text", "cell", "words"),
    [
        (METER, "Nominal [V];Error [mA];U [ppm]|10;1;1", "B1", "“mA” cannot be converted to µV/V"),
        (METER, "Nominal [V];Error [µΩ/Ω];U [ppm]|10;1;1", "B1", "“µΩ/Ω” cannot"),
        (METER, "Nominal [V];Error [dB];U [ppm]|10;1;1", "B1", "“dB” cannot"),
        (METER, "Nominal [V];Error [µV];U [ppm]|0;1;1", "B2", "zero"),
        (METER, "Applied [V];Reading [V];U [ppm]|12;12.1;1", "A2", "not a point"),
        (THERMOMETER, "Nominal;Error [K];U [%]|0;0.1;1", "C2", "zero"),
        (THERMOMETER, "Nominal [K];Error;U|20;0.1;0.1", "A2", "not a point"),
        (WEIGHT, "Nominal;Error [×10⁻³];U [mg]|1;1;1", "B1", "cannot be converted"),
        (WEIGHT, "All values in µg|Nominal;Error [mg];U|1 kg;120;50", "A1", "Use one unit"),
        (lead("mg/kg"), "Measurand;Result (Mg/kg);U|Pb;1;1", "B1", "“Mg/kg” cannot"),
        (lead("mg/kg"), "Measurand;Result (g/g);U|Pb;1e29;1", "B2", "out of range"),
    ],
)
def test_what_cannot_be_converted_is_refused_at_its_cell(plan, text, cell, words):
    [problem] = reading(text, plan).problems
    assert problem.cell == cell and words in problem.message


@pytest.mark.parametrize(
    ("plan", "text", "outcomes"),
    [
        (WEIGHT, "Nominal;Unit;Error;U|1;kg;2;1", {"stated": "2000000 1000000", "round": "2 1"}),
        (WEIGHT, "Nominal;Error;U [µg]|1;20;10", {"stated": "0.020 0.010", "round": "20 0.010"}),
        (
            lead("g/kg"),
            "Measurand;Result (%);U (%)|Pb;8.0;5",
            {"percent": "80 4.00", "absolute": "80 50"},
        ),
    ],
)
def test_a_unit_in_doubt_is_asked_about(plan, text, outcomes):
    [question] = reading(text, plan).questions
    for answer, expected in outcomes.items():
        [found] = figures(reading(text, plan, **{question.key: answer}))
        assert found.endswith(f": {expected}")


def test_reference_files_are_converted():
    book = read_pasted("Measurand;Value;U (%);Unit\nPb;520;10;µg/kg")
    values, warnings = read_values(book, lead("mg/kg"), "certified")
    assert (str(values["Pb"].value), str(values["Pb"].U)) == ("0.520", "0.0520")
    assert any("µg/kg were converted to mg/kg" in each for each in warnings)
    book = read_pasted("point;value [µg];U [µg];date\n1000 g;120;50;2024-01-02")
    filled, _warnings = read_calibration(book, WEIGHT, "", "opening", "")
    assert (str(filled["value_1 kg"]), str(filled["U_1 kg"])) == ("0.120", "0.050")


@pytest.fixture
def gauge(scene):
    rows = [{"id": point.id, "unit": "MPa", "error_unit": "kPa"} for point in scene.round.points]
    save_item(scene.staff, scene.artefact, rows)
    return scene


def test_typed_figures_are_shown_both_ways_and_stay_out_of_the_common_report(gauge):
    id = gauge.points["10"]
    cells = {f"value_{id}": "2,30 mbar", f"U_{id}": "0.0150 %", "reported_as": "correction"}
    preview = send(own_page(gauge, "type-results"), **DATED | cells)
    receipt = send(preview)
    staff = gauge.evaluator.client.get(gauge.url("submission", Submission.objects.get().id))
    for page in (preview, receipt, staff):
        assert "2.30 mbar, U = 0.0150 %" in " ".join(text_of(page).split())
    [result] = Submission.objects.get().entry().results
    assert (str(result.value), str(result.U)) == ("-0.230", "1.50")
    assert fields_of(own_page(gauge, "type-results"))[f"value_{id}"] == "2.30 mbar"
    for kind in ("opening", "closing"):
        gauge.calibrate(kind)
    gauge.submit(gauge.beta)
    gauge.submit(gauge.gamma)
    report = finish(gauge)
    own, other = (each.participation.individual_reports.last() for each in gauge.laboratories[:2])
    address = gauge.url("individual-report", gauge.alpha.participation.id, report.id)
    page = read(gauge.alpha.client.get(address))
    assert "2.30 mbar, U = 0.0150 %" in page and "−0.230 ± 1.50 kPa" in page
    others = [content.individual_report(other), content.certificate(own), report.read()]
    assert "mbar" not in repr(others)


def test_a_program_gives_its_units_and_reads_both_back(gauge):
    api = Caller(gauge.alpha.user, f"rounds/{gauge.round.id}/")
    address = f"participations/{gauge.alpha.participation.id}/submit/"
    row = {"point": gauge.points["10"], "value": "2.30", "U": "150", "unit": "mbar"}
    [result] = api.post(address, DATED | {"results": [row | {"U_unit": "ppm"}]})["entry"]["results"]
    assert (result["error"], result["U"]) == ("0.230", "1.50")
    assert result["as_reported"]["values"] == [{"number": "2.30", "unit": "mbar"}]
    assert result["as_reported"]["U"] == {"number": "150", "unit": "ppm"}
    body = DATED | {"results": [row | {"U_unit": "mV"}]}
    assert [*api.refused("POST", address, body)] == ["results[0].U_unit"]


def test_a_calibration_is_typed_in_any_unit(gauge):
    page = gauge.reference.client.get(gauge.url("calibrate", gauge.artefact.id, "opening"))
    cells = {f"{name}_{id}": "1.5 mbar" for id in gauge.points.values() for name in ("value", "U")}
    send(page, date="2024-08-12", certificate="C-1", **cells)
    values = ReferenceCalibration.objects.get().values()
    assert {(str(each.value), str(each.U)) for each in values} == {("0.15", "0.15")}


def test_a_row_of_another_quantity_is_refused_without_asking_which_point_it_is():
    volts = {"nominal": Decimal(10), "unit": "V", "error_unit": "µV/V"}
    plan = Plan(measurands=[PlannedMeasurand(id=x, quantity=x, **volts) for x in ("DC", "AC")])
    head = "Quantity;Nominal;Unit;Error [ppm];U [ppm]|DC;10;V;3;6|"
    found = reading(head + "Resistance;10;kΩ;2;9", plan)
    [problem] = found.problems
    assert not found.questions and problem.cell == "B3"
    assert "“10 kΩ” is not a point of this round" in problem.message
    assert figures(reading(head + ";;;;", plan)) == ["DC: 3 6"]
    assert len(reading(head + "Voltage;10000;mV;2;9", plan).questions) == 1
