"""Points and measurands that are told apart by their conditions. All figures are simulated."""

import json
import random
from datetime import date
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from types import SimpleNamespace

import msgspec
import pytest
from django.core.exceptions import ValidationError
from openpyxl import load_workbook
from pypdf import PdfReader

from documents.dcc import Reading
from documents.problems import Refused
from documents.tables import read_book
from ilc.core.conditions import Condition, same_value
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.core.plan import Plan, PlannedArtefact, PlannedMeasurand
from ilc.planning.actions import create_round
from ilc.planning.items import rows_of_item, save_item
from ilc.references.calibrations.actions import enter_calibration
from ilc.references.calibrations.reading import read_calibration
from ilc.references.given.reading import read_values
from ilc.reports.sections.form import reporting_form
from ilc.results.actions import accept_submission
from ilc.results.blank_form import write_form
from ilc.results.certified import Certified, _under_conditions
from ilc.results.reading import Choices, plan_in_form, read_form
from ringtrial.cli import main
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.ilc.proficiency.entering import fields_of, file_of, text_of

SHEET = Path(__file__).parents[1] / "data" / "multimeter" / "range-and-frequency.csv"
HEAD = "Function;Nominal;Unit;Frequency;Error [µV/V];U [µV/V]\n"


def point(id, quantity="AC voltage", **conditions):
    own = tuple(Condition(*each) for each in conditions.items())
    units = {"unit": "V", "error_unit": "µV/V"}
    return PlannedMeasurand(
        id=id, artefact="a", quantity=quantity, nominal=Decimal(10), conditions=own, **units
    )


def plan_with(*measurands, **more):
    return Plan(artefacts=[PlannedArtefact(id="a", name="Meter")], measurands=[*measurands], **more)


METER = plan_with(
    point("dc", "DC voltage", Range="10 V"),
    point("50", Range="10 V", Frequency="50 Hz"),
    point("1k", Range="10 V", Frequency="1000 Hz"),
    point("20k", Range="10 V", Frequency="20 kHz"),
)
OIL = plan_with(
    *(
        PlannedMeasurand(
            id=t,
            artefact="a",
            name="Viscosity",
            unit="mm²/s",
            conditions=(Condition("Temperature", t),),
        )
        for t in ("-20 °C", "20 °C")
    ),
    kind="simultaneous",
)


def book(data):
    return read_book(data.encode() if isinstance(data, str) else data, "table")


def read(data, plan=METER, **answers):
    return read_form(book(data), plan, Choices(answers=answers))


def values(reading):
    assert reading.complete, (reading.problems, reading.questions)
    return {each.measurand: str(each.value) for each in reading.entry.results}


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ("1 kHz", "1000 Hz", True),
        ("0,1 V", "100 mV", True),
        ("23 °C", "296.15 K", True),
        ("50 %RH", "50.0 %RH", True),
        ("4-wire", "4 Wire", True),
        ("Rising", "↑", True),
        ("1 mHz", "1 MHz", False),
        ("-20 °C", "20 °C", False),
        ("+", "-", False),
        ("2-wire", "4-wire", False),
        ("1.5 turns", "15 turns", False),
        ("10 V", "10 A", False),
    ],
)
def test_quantities_are_compared_by_value_and_words_as_words(one, other, is_same):
    assert same_value(one, other) is same_value(other, one) is is_same


def test_a_name_has_its_conditions_once_however_often_it_is_stored():
    for plan in (METER, OIL):
        assert msgspec.json.decode(msgspec.json.encode(plan), type=Plan) == plan
    assert METER.measurands[1].name == "10 V (Range 10 V, Frequency 50 Hz)"
    assert OIL.measurands[1].name == "Viscosity (Temperature 20 °C)"


def test_the_multimeter_sheet_comes_out():
    reading = read(SHEET.read_bytes())
    assert values(reading) == {"50": "31", "1k": "31", "20k": "31"}
    assert not any("not read" in each for each in reading.warnings)


def test_neither_the_order_of_rows_nor_the_unit_of_a_condition_matters():
    rng, hertz = random.Random(1), {"50": 50, "1k": 1000, "20k": 20000}
    for _ in range(20):
        rows = []
        for id in rng.sample([*hertz], 3):
            unit, power = rng.choice([("Hz", 0), ("kHz", 3), ("MHz", 6), ("mHz", -3)])
            number = Decimal(hertz[id]).scaleb(-power).normalize()
            rows.append(f"AC voltage;10;V;{number:f} {unit};{hertz[id]};160")
        assert values(read(HEAD + "\n".join(rows))) == {id: str(x) for id, x in hertz.items()}


def test_a_header_can_give_the_unit_in_another_language():
    table = "Nominal;Frequenz [kHz];Error;U\n10;0,05;1;9\n10;20;2;9\n10;DC;3;9"
    assert values(read(table)) == {"50": "1", "20k": "2", "dc": "3"}


def test_a_row_that_fits_several_points_is_asked_about():
    table = HEAD + "AC voltage;10;V;50 Hz;1;9\nAC voltage;10;V;;2;9"
    (question,) = read(table).questions
    assert [id for id, _name in question.choices] == ["50", "1k", "20k"]
    assert values(read(table, **{question.key: "20k"})) == {"50": "1", "20k": "2"}


def test_a_separator_that_could_be_either_is_asked_about():
    plan = plan_with(point("1", Frequency="1 Hz"), point("1k", Frequency="1 kHz"))
    (question,) = read(HEAD + "AC voltage;10;V;1.000 Hz;1;9", plan).questions
    assert len(question.choices) == 2


@pytest.mark.parametrize("only", METER.measurands[:2])
def test_a_row_that_contradicts_the_only_point_is_asked_about(only):
    plan = plan_with(only, msgspec.structs.replace(METER.measurands[2], nominal=Decimal(1)))
    table = "Nominal;Frequency;Error;U\n10;60 Hz;1;9\n1;1 kHz;2;9"
    (question,) = read(table, plan).questions
    assert question.cell == "B2" and "Frequency 60 Hz" in question.message
    taken, left = (read(table, plan, **{question.key: answer}) for answer in (only.id, "none"))
    assert values(taken) == {only.id: "1", "1k": "2"} and values(left) == {"1k": "2"}
    assert "as you said" in str(taken.warnings) and "left out" in str(left.warnings)


def test_a_condition_called_direction_is_not_the_label():
    plan = plan_with(point("up", Direction="rising"), point("down", Direction="falling"))
    table = "Nominal;Direction;Error;U\n10;down;1;9\n10;Up;2;9"
    assert values(read(table, plan)) == {"down": "1", "up": "2"}


def test_measurands_are_told_apart_in_results_and_in_certified_values():
    table = "Measurand;Temperature (°C);Value;U\nViscosity;20;31;1\nviscosity;−20;950;9"
    assert values(read(table, OIL)) == {"20 °C": "31", "-20 °C": "950"}
    given, _warnings = read_values(book(table), OIL, "certified")
    assert {id: each.value for id, each in given.items()} == {"20 °C": 31, "-20 °C": 950}
    assert read("Measurand;Value\nViscosity;31", OIL).questions
    with pytest.raises(Refused, match="Temperature 40"):
        read_values(book(table.replace(";20;", ";40;")), OIL, "certified")


@pytest.mark.parametrize("plan", [METER, OIL])
def test_our_form_has_a_column_for_each_and_reads_back(plan):
    workbook = load_workbook(BytesIO(write_form(plan)))
    sheet, results = workbook.active, ("Stated error", "Result")
    top = next(cell for row in sheet for cell in row if cell.value in results)
    headers = {cell.value: cell.column for cell in sheet[top.row]}
    assert set(plan.condition_names) < set(headers)
    for n in range(1, len(plan.measurands) + 1):
        sheet.cell(top.row + n, top.column, str(n))
        sheet.cell(top.row + n, headers["Expanded uncertainty U"], "9")
        # The conditions alone must do, as they must once the rows have been sorted.
        sheet.cell(top.row + n, headers["Ringtrial point"], "x" * n)
    workbook.save(file := BytesIO())
    expected = {each.id: str(n) for n, each in enumerate(plan.measurands, 1)}
    assert values(read(file.getvalue(), plan)) == expected
    rebuilt = plan_in_form(book(file.getvalue()))
    assert [m.name for m in rebuilt.measurands] == [m.name for m in plan.measurands]


def test_the_reports_form_has_a_column_for_each():
    table = reporting_form(METER).blocks[2]
    assert [cell.text for cell in table.rows[3].cells[2:4]] == ["10 V", "20 kHz"]


def test_a_reference_calibration_is_matched_by_its_conditions():
    table = "Date;Point;Frequency [kHz];Value;U\n" + "".join(
        f"{day};10;{kHz};{n}{kHz};5\n"
        for n, day in [(1, "2024-01-15"), (2, "2024-06-15")]
        for kHz in (20, 1)
    )
    filled, warnings = read_calibration(book(table), METER, "a", "closing", "")
    assert (filled["value_20k"], filled["value_1k"]) == (220, 21)
    assert "not read" not in str(warnings)
    for wrong in (table.replace(";20;", ";30;"), HEAD + "DC voltage;10;V;30 kHz;1;9"):
        with pytest.raises(Refused, match="Frequency 30 kHz"):
            read_calibration(book(wrong), METER, "a", "closing", "")


@pytest.mark.parametrize("named", [[], ["--condition", "Range", "--condition", "Frequency"]])
def test_read_form_takes_the_conditions_from_the_sheet(named, capsys):
    options = ["--points", "10", "--unit", "V", "--error-unit", "µV/V", "--json", *named]
    assert main(["read-form", str(SHEET), *options]) == 0
    results = json.loads(capsys.readouterr().out)["results"]
    assert [(r["point"], r["value"], r["U"]) for r in results] == [(10, 31, 160)] * 3
    assert [r["conditions"][1]["value"] for r in results] == ["50 Hz", "1 kHz", "20000 Hz"]


def row(frequency, name="Frequency"):
    conditions = [{"name": name, "value": frequency}]
    return {"quantity": "AC voltage", "nominal": Decimal(10), "unit": "V", "conditions": conditions}


def send(page, **typed):
    return page.client.post(page.request["PATH_INFO"], fields_of(page) | typed, follow=True)


def names_in(round, item="Meter"):
    return [str(each) for each in round.measurands.filter(artefact__name=item)]


def test_points_that_differ_in_no_condition_are_refused(scene):
    with pytest.raises(ValidationError, match=r"1000 Hz\) is there twice"):
        save_item(scene.staff, None, [row("1 kHz"), row("1000 Hz")], name="Meter")


@pytest.mark.parametrize("name", ["Unit", "Error", "U", "Frequency (Hz)", "2nd", "x" * 41])
def test_a_name_that_a_file_could_not_be_read_by_is_refused(scene, name):
    with pytest.raises(ValidationError, match=name[:3]):
        save_item(scene.staff, None, [row("1 kHz", name)], name="Meter")
    assert not names_in(scene.round)


def test_a_measured_point_keeps_its_conditions_and_a_copy_has_them(scene):
    item = save_item(scene.staff, None, [row("1 kHz")], name="Meter")
    result = ReportedResult(
        measurand=str(item.measurands.get().id), values=[Decimal(1)], U=Decimal(9)
    )
    entry = Entry(calibration_date=date(2024, 9, 10), results=[result])
    accept_submission(scene.alpha.on(scene.round), scene.alpha.participation, entry)
    with pytest.raises(ValidationError, match="cannot be removed or redefined"):
        save_item(scene.staff, item, [rows_of_item(item)[0] | row("2 kHz")])
    who = scene.organiser
    copy = create_round(who.user, who.organisation, scene.round, title="Again", identifier="H-2")
    assert names_in(copy) == ["10 V (Frequency 1 kHz)"]


def test_the_grid_gets_its_columns_and_keeps_what_was_typed(scene):
    page = scene.organiser.client.get(scene.url("new-item"))
    typed = {f"measurands-0-{name}": x for name, x in row("").items() if name != "conditions"}
    page = send(page, name="Meter", conditions="Freqency", **typed)
    assert not names_in(scene.round)
    page = send(page, **{"measurands-0-condition_freqency": "1 kHz", "conditions": "Unit"})
    assert "Choose a fuller name" in text_of(page)
    plan = send(send(page, conditions="Frequency", columns=""))
    assert names_in(scene.round) == ["10 V (Frequency 1 kHz)"]
    assert "Frequency" in text_of(plan) and "1 kHz" in text_of(plan)


def test_the_grid_is_filled_from_a_file_and_its_export_reads_back(scene):
    client, url = scene.organiser.client, scene.url("new-item")
    table = "Function;Nominal;Unit;Frequency [Hz];Wiring\nAC;10;V;50;2-wire\nAC;10;V;60;\n"
    send(send(client.get(url), name="Meter", conditions="Wiring", file=file_of(table)))
    expected = ["10 V (Wiring 2-wire, Frequency 50 Hz)", "10 V (Frequency 60 Hz)"]
    assert names_in(scene.round) == expected
    ids = {each.id for each in scene.round.measurands}
    export = b"".join(client.get(scene.url("measurands-workbook")).streaming_content)
    page = client.get(scene.url("item", scene.round.artefacts.get(name="Meter").id))
    assert "is saved" in text_of(send(send(page, file=file_of(export, "points.xlsx"))))
    assert names_in(scene.round) == expected and ids == {m.id for m in scene.round.measurands}


def test_the_api_takes_and_gives_conditions(scene):
    api, path = Caller(scene.organiser.user), f"rounds/{scene.round.id}/artefacts/"
    points = [row(each) | {"nominal": "10"} for each in ("50 Hz", "1 kHz")]
    made = api.post(path, {"name": "Meter", "points": points}, expect=201)
    assert [each["conditions"] for each in made["points"]] == [p["conditions"] for p in points]
    points[0]["conditions"] = [{"name": "Frequency"}]
    api.patch(f"{path}{made['id']}/", {"points": points}, expect=400)


def test_a_certificates_results_are_placed_by_their_frequency():
    def certified(number, hertz):
        stated = [[Reading(Decimal(hertz), "Hz")]]
        row = SimpleNamespace(number=number, conditions=stated, direction="")
        return Certified(row, Decimal(10), None, Decimal(number), None, None)

    rows = [certified(1, 50), certified(2, 1000)]
    assert _under_conditions(rows, point("a", Frequency="1 kHz")) == [rows[1]]
    others = _under_conditions(rows, point("a", Frequency="20 kHz"))
    assert [each.is_unsure for each in others] == [True, True]


def test_a_report_tells_the_points_apart_and_a_calibrations_export_reads_back(scene):
    item = save_item(scene.staff, None, [row("50 Hz"), row("1 kHz")], name="Meter")
    ids = [str(each.id) for each in item.measurands.all()]
    values = [CalibratedValue(point=id, value=Decimal(n), U=Decimal(4)) for n, id in enumerate(ids)]
    for kind, day in [("opening", date(2024, 8, 12)), ("closing", date(2025, 1, 31))]:
        enter_calibration(scene.reference.on(scene.round), item, kind, day, kind, values)
    export = scene.reference.client.get(scene.url("calibrations-workbook")).getvalue()
    filled, _warnings = read_calibration(
        book(export), scene.round.plan(), str(item.id), "opening", ""
    )
    assert [filled[f"value_{id}"] for id in ids] == [0, 1]
    results = [ReportedResult(measurand=id, values=[Decimal(3)], U=Decimal(3)) for id in ids]
    entry = Entry(calibration_date=date(2024, 9, 10), results=results)
    accept_submission(scene.alpha.on(scene.round), scene.alpha.participation, entry)
    scene.calibrate("opening")
    scene.calibrate("closing")
    report = scene.draft()
    run_jobs()
    pdf = scene.organiser.client.get(scene.url("report-pdf", report.id)).getvalue()
    text = " ".join(" ".join(p.extract_text() for p in PdfReader(BytesIO(pdf)).pages).split())
    assert "10 V (Frequency 50 Hz)" in text and "10 V (Frequency 1 kHz)" in text
