"""Exports come in, and a period's results go out."""

import csv
from datetime import date, timedelta
from io import BytesIO, StringIO
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from openpyxl import load_workbook

from accounts.editions.actions import approve, delete_work, start_revision
from budgets.daily import period
from budgets.daily.particulars import Particulars
from budgets.ewv.reading import read_sequence
from budgets.moisture import actions
from budgets.moisture.batch import Row
from budgets.moisture.models import MoistureBatch
from budgets.moisture.reading import read_weighings
from documents.problems import Refused
from documents.tables import header_key, read_book
from documents.tables.adjustments import Adjustments
from tests.api.caller import Caller
from tests.budgets.ewv.test_site import upload
from tests.budgets.moisture.test_pages import A, at, save
from tests.cast import Person

DATA = Path(__file__).parents[2] / "data/daily"
MARCH = date(2025, 3, 3)
NET = {"Probe": "sample", "Tara": "m_capsule", "Einwaage": "net_wet", "Rückstand": "net_dry"}


def mapped(source, roles):
    data = source.encode() if "\n" in source else (DATA / f"simulated-{source}.csv").read_bytes()
    chosen = {header_key(header): role for header, role in roles.items()}
    return Adjustments(chosen).applied_to(read_book(data, "export.csv"))


def test_net_masses_with_their_units_beside_them_become_the_published_weighings():
    reading = read_weighings(mapped("differential", NET))
    assert reading.rows == [A, Row("sludge B", "44.1434", "49.3992", ["46.0999"])]
    assert not reading.on_dates
    assert reading.particulars == Particulars(MARCH, "Analyst 2", "XB-204")
    assert [each for each in reading.warnings if "Unit" in each] == []


def test_units_may_stand_before_their_masses():
    lines = (DATA / "simulated-differential.csv").read_text("utf-8").splitlines()[2:]
    turned = "\n".join(";".join(line.split(";")[::-1]) for line in lines)
    assert read_weighings(mapped(turned, NET)).rows[0] == A


def test_a_log_of_single_weighings_is_gathered_by_capsule_and_never_guessed():
    reading = read_weighings(mapped("log", {"Reading": "weighing", "Dish no": "capsule_id"}))
    assert reading.rows == [
        Row("sludge A", "43.8445", "46.4741", ["46.2501", "46.2486"]),
        Row("sludge A", "41.0102", "43.5531", ["43.3340"]),
    ]
    with pytest.raises(Refused, match="capsule's number"):
        read_weighings(mapped("log", {"Reading": "weighing"}))


def test_an_unknown_unit_or_an_ambiguous_date_is_not_guessed():
    reading = read_weighings(mapped("sample,tare,wet,dry,unit,date\na,1,3,2,oz,03/04/2025\n", {}))
    assert "(?)" in reading.rows[0].m_dry[0] and "“oz” is not a unit" in str(reading.faults()[0])
    assert reading.particulars.date is None and "date was not taken" in reading.on_dates[0]


def test_an_analysers_words_or_else_its_names_tell_the_kind_of_run():
    roles = {"Sample weight [mg]": "mass_g", "H2O [ug]": "water_ug", "Designation": "name"}
    reading = read_sequence(mapped("analyser", roles | {"Determination": "kind"}))
    assert [row.kind for row in reading.rows[:3]] == ["tare", "standard", "sample"]
    assert (reading.rows[1].mass_g, reading.rows[1].water_ug) == ("0.1000", "990.0")
    assert reading.particulars == Particulars(MARCH, "Analyst 1")
    book = mapped("ID,mass,water\nBlank 1,,9\nLactose,0.1,5000\nclay,0.1,600\n", {"ID": "run"})
    kinds = [row.kind for row in read_sequence(book, ["lactose"]).rows]
    assert kinds == ["tare", "standard", "sample"]


def test_a_file_replaces_suggested_particulars_but_not_typed_ones(lab):
    table = "date,operator,sample,tare,wet,dry\n2025-03-03,Analyst 2,a,1,3,2\n"
    sent = {"title": "T", "date": timezone.localdate(), "analyst": "Analyst 9", "balance": "B 1"}
    page = lab.client.post(at("new-moisture-batch"), sent | {"pasted": table}, follow=True).text
    assert MoistureBatch.objects.get().batch().particulars == Particulars(MARCH, "Analyst 9", "B 1")
    assert "“Analyst 9” was kept" in page and "3 March 2025" in page
    assert 'value="B 1"' in lab.client.get(at("new-moisture-batch")).text
    sent |= {"date": timezone.localdate() + timedelta(365), "pasted": table}
    assert "in the future" in lab.client.post(at("new-moisture-batch"), sent).text


def test_a_day_is_not_saved_unseen_when_no_column_was_read_as_its_water(lab):
    file = SimpleUploadedFile("a.csv", b"type,name,mass,H2O\ntare,,,9\nsample,a,0.1,500\n")
    answer = lab.client.post(at("new-ewv-day"), {"title": "T", "date": MARCH, "file": file})
    assert "No column was read as the water" in answer.text


def rows_in(data):
    return list(csv.DictReader(StringIO(data.decode("utf-8-sig"))))


def test_a_period_has_each_samples_latest_or_approved_edition(lab):
    second = Person("second")
    lab.organisation.members.add(second.user)
    saved = save(lab, [A, Row("=bad", "1", "x", ["2"])], date=MARCH, analyst="Analyst 1")
    save(lab, [A], date=MARCH + timedelta(1))
    save(lab, [A])
    save(Person("other", "Other Laboratory"), [A], date=MARCH)
    delete_work(lab.user, save(lab, [A], date=MARCH))
    api, address = Caller(lab.user), "moisture/results/csv/?first=2025-03-03&last=2025-03-03"
    approve(second.user, saved)
    row, faulty = rows_in(api.get(address))
    wanted = {"Measured on": "2025-03-03", "Analyst": "Analyst 1", "Moisture (%)": "8.58"}
    wanted |= {"U (%)": "0.39", "Edition": "1", "Approved": "yes", "Approved by": "The second"}
    assert row.items() >= wanted.items()
    assert (faulty["Sample"], faulty["Moisture (%)"]) == ("'=bad", "")
    start_revision(lab.user, saved, "A slip")
    actions.change_batch(lab.user, saved, rows=[A])
    assert [(r["Edition"], r["Approved"]) for r in rows_in(api.get(address))] == [("3", "no")]
    assert rows_in(api.get("moisture/results/csv/?approved=true")) == [row, faulty]
    today = rows_in(api.get(f"moisture/results/csv/?first={timezone.localdate()}"))
    assert [each["Measured on"] for each in today] == [""]


def test_a_periods_workbook_is_one_flat_sheet_and_bad_dates_are_refused(lab, monkeypatch):
    upload(Caller(lab.user))
    address = at("ewv-results-workbook")
    [sheet] = load_workbook(BytesIO(lab.client.get(address).getvalue()))
    headings, first, *_others = sheet.values
    row = dict(zip(headings, first, strict=True))
    assert [row[x] for x in ("Sample", "Water content (%)", "U (%)", "Approved")] == [
        *("kaolinite clay", 0.629, 0.033, "no")
    ]
    backwards = {"first": "2025-03-04", "last": "2025-03-03"}
    assert "before the first date" in lab.client.get(address, backwards).text
    monkeypatch.setattr(period, "MOST_WORK", 0)
    assert "Choose fewer dates" in lab.client.get(address).text
