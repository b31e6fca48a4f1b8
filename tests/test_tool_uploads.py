"""Every upload to the laboratory's tools names what it did not read."""

from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import Workbook

from budgets.moisture.reading import read_weighings
from documents.tables import read_book
from ringtrial.cli import main
from tests.api.caller import Caller
from tests.calibration.saved import save_curve
from tests.cast import Person

ABOUT = {"title": "New", "date": "2025-03-03"}
TABLES = {
    "points": "x,y 1,2 2,4 3,6.1",
    "readings": "reading,p 1,1 2,1",
    "weighings": "sample,m_capsule,m_wet,m_dry A,40,43,42 B,41,44,43",
    "runs": "kind,name,mass_g,water_ug tare,,,20 standard,a,0.1,1000 sample,b,0.1,500",
    "trace": "time_s,current_mA 0,1 100,101 200,1 300,1",
    "standards": "name,content,U a,0.98,0.03 b,5,0.1",
}
NOTES = {"unread": "The column “Colour” was not read", "hidden": "Hidden rows hold values (row 3)"}
faults = pytest.mark.parametrize("fault", NOTES)


def workbook(table, fault):
    book, data = Workbook(), BytesIO()
    for n, line in enumerate(table.split()):
        book.active.append(line.split(",") + ["red" if n else "Colour"] * (fault == "unread"))
    book.active.row_dimensions[3].hidden = fault == "hidden"
    book.save(data)
    return SimpleUploadedFile("table.xlsx", data.getvalue())


@pytest.fixture
def lab(db):
    lab = Person("technician", "Thermometry")
    lab.curve, lab.api = save_curve(lab.user, lab.organisation, "Probe"), Caller(lab.user)
    lab.day = lab.api.post("ewv/days/", ABOUT | {"rows": [{"kind": "tare", "water_ug": "20"}]})[
        "id"
    ]
    return lab


@faults
def test_on_the_pages(lab, fault):
    for table, route, ids in [
        ("points", "calibration:new-calibration", [lab.curve.instrument_id]),
        ("readings", "calibration:readings", [lab.curve.id]),
        ("weighings", "budgets:new-moisture-batch", []),
        ("runs", "budgets:new-ewv-day", []),
        ("trace", "budgets:ewv-trace", [lab.day]),
    ]:
        form = ABOUT | {"degree": 2, "p": 1, "row": 1, "file": workbook(TABLES[table], fault)}
        assert NOTES[fault] in lab.client.post(reverse(route, args=ids), form, follow=True).text


@faults
def test_in_the_api(lab, fault):
    for table, address, fields in [
        ("points", f"instruments/{lab.curve.instrument_id}/curves/upload/", ABOUT),
        ("weighings", "moisture/batches/upload/", {"title": "New"}),
        ("runs", "ewv/days/upload/", ABOUT),
        ("trace", f"ewv/days/{lab.day}/trace/", {"row": 1}),
    ]:
        file, status = workbook(TABLES[table], fault), 400 if fault == "hidden" else None
        assert NOTES[fault] in str(lab.api.upload(address, status, file=file, **fields))


@faults
def test_in_the_commands(tmp_path, capsys, monkeypatch, fault):
    monkeypatch.chdir(tmp_path)
    for name, table in TABLES.items():
        (tmp_path / f"{name}.xlsx").write_bytes(workbook(table, fault).read())
        (tmp_path / f"{name}.csv").write_text(table.replace(" ", "\n"))
    for command in [
        "fit points.xlsx --model linear",
        "moisture weighings.xlsx",
        "ewv runs.xlsx --standards standards.csv",
        "ewv runs.csv --standards standards.xlsx",
    ]:
        main(command.split())
        assert NOTES[fault] in capsys.readouterr().err, command


def test_a_matrix_with_a_hidden_row_is_refused(lab):
    form = ABOUT | {"degree": 2, "x": [1, 2, 3], "y": [2, 4, 6.1]}
    form["Uy_file"] = workbook("1,0,0 0,1,0 0,0,1", "hidden")
    address = reverse("calibration:new-calibration", args=[lab.curve.instrument_id])
    assert NOTES["hidden"] in lab.client.post(address, form).text


def test_the_mean_and_deviation_of_weighings_are_no_samples():
    table = f"{TABLES['weighings']} Mean,40.5,43.5,42.5 SD,0.7,0.7,0.7".replace(" ", "\n")
    reading = read_weighings(read_book(table.encode(), "a.csv"))
    assert [row.sample for row in reading.rows] == ["A", "B"]
    assert len(reading.warnings) == 2
