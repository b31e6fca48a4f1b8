"""Wherever a page reads a table, columns are mapped and cells mended on its preview."""

import json
from decimal import Decimal
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import Workbook

from accounts.models import RememberedColumn
from budgets.moisture.models import MoistureBatch
from documents.models import StoredFile
from ilc.models import Round, Submission
from ilc.models.audit import AuditEvent
from ilc.models.proficiency import GivenValue, ItemStudy
from ilc.planning.items import save_item
from tests.api.caller import Caller
from tests.calibration.saved import save_curve
from tests.cast import Person
from tests.forms import kept_tables
from tests.ilc.test_history import DETAILS
from tests.ilc.test_submissions import confirm, upload
from tests.proficiency import ProficiencyScene
from tests.ringtrial.test_field_files import FIELD

ABOUT = {"title": "New", "date": "2025-03-03", "degree": 2, "p": 1, "row": 1}
WEIGHINGS = "Näyte;Kuppi;Märkä;Kuiva\nSoil;40;43;42"
MASSES = {"A1": "sample", "B1": "m_capsule", "C1": "m_wet", "D1": "m_dry"}
NEW_BATCH = reverse("budgets:new-moisture-batch")


def file(text, name="ours.csv"):
    return SimpleUploadedFile(name, text.encode())


def columns(roles):
    return {f"column_{cell}": role for cell, role in roles.items()}


def again(person, page, **data):
    """Send the page's form back, without the file."""
    return person.client.post(page.request["PATH_INFO"], kept_tables(page) | data, follow=True)


def recorded_mends():
    changes = [change for event in AuditEvent.objects.all() for change in event.changes]
    return [change["after"] for change in changes if change["field"] == "Corrected cells"]


@pytest.fixture
def lab(db):
    lab = Person("technician", "Thermometry")
    lab.curve, lab.api = save_curve(lab.user, lab.organisation, "Probe"), Caller(lab.user)
    rows = [{"kind": "tare", "water_ug": "20"}]
    lab.day = lab.api.post("ewv/days/", {"title": "Day", "date": "2025-03-03", "rows": rows})["id"]
    return lab


def tool_tables(lab):
    """Give each tool's page and operation, a table whose B3 is mistyped, and its roles."""
    instrument, day = lab.curve.instrument_id, lab.day
    dated = {"title": "New", "date": "2025-03-03"}
    return [
        (
            reverse("calibration:new-calibration", args=[instrument]),
            (f"instruments/{instrument}/curves/upload/", dated),
            "Eka;Toka\n1;2\n2;4o\n3;6,1",
            "x y",
        ),
        (
            reverse("calibration:readings", args=[lab.curve.id]),
            None,
            "Eka;Toka\na;1\nb;4o",
            "name y",
        ),
        (
            NEW_BATCH,
            ("moisture/batches/upload/", {"title": "New"}),
            "Eka;Toka;Kolmas;Neljäs\nA;40;43;42\nB;4o;44;43",
            "sample m_capsule m_wet m_dry",
        ),
        (
            reverse("budgets:new-ewv-day"),
            ("ewv/days/upload/", dated),
            "Eka;Toka;Kolmas;Neljäs\ntare;20;;\ntare;4o;;",
            "kind water_ug name mass_g",
        ),
        (
            reverse("budgets:ewv-trace", args=[day]),
            (f"ewv/days/{day}/trace/", {"row": 1}),
            "Eka;Toka\n0;1\n100;4o\n200;1\n300;1",
            "time_s current_mA",
        ),
    ]


def test_each_tool_maps_mends_and_then_shows_what_it_remembered(lab):
    for address, _operation, text, roles in tool_tables(lab):
        page = lab.client.post(address, ABOUT | {"file": file(text)})
        assert "ours.csv needs your attention" in page.text
        chosen = columns({f"{c}1": role for c, role in zip("ABCD", roles.split(), strict=False)})
        page = again(lab, page, **ABOUT, **chosen, table="preview")
        assert 'aria-describedby="fault-B3"' in page.text or "readings" in address
        page = again(lab, page, **ABOUT, cell_B3="40", table="use")
        assert "Cell B3 was changed from “4o” to “40”." in page.text, address
        assert not kept_tables(page)

        page = lab.client.post(address, ABOUT | {"file": file(text.replace("4o", "41"))})
        assert page.text.count(">Remembered<") == len(chosen) and page.context["form"].is_held
        assert "This was remembered." in again(lab, page, **ABOUT).text
    assert [row.m_capsule for row in MoistureBatch.objects.first().batch().rows] == ["40", "41"]
    assert {b"4o" in each.read() for each in StoredFile.objects.all()} == {True, False}


def test_each_upload_of_the_api_takes_columns_and_mends(lab):
    for _page, operation, text, roles in tool_tables(lab):
        if not operation:
            continue
        headers = text.partition("\n")[0].split(";")
        given = operation[1] | {
            "columns": json.dumps(dict(zip(headers, roles.split(), strict=True)))
        }
        answer = lab.api.upload(operation[0], file=file(text), mends='{"B3": "40"}', **given)
        assert "Cell B3 was changed from “4o” to “40”." in json.dumps(answer, ensure_ascii=False)
        for name, wrong in [
            ("columns", '{"Eka": "?"}'),
            ("columns", "[]"),
            ("mends", '{"B": "1"}'),
        ]:
            refusal = lab.api.upload(operation[0], 400, file=file(text), **given | {name: wrong})
            assert list(refusal["fields"]) == [name]
    assert not RememberedColumn.objects.exists()


def mapped_batch(person, text=WEIGHINGS):
    page = person.client.post(NEW_BATCH, ABOUT | {"pasted": text})
    return again(person, page, **ABOUT, **columns(MASSES))


def test_a_known_table_is_saved_at_once_and_its_file_is_not_kept(lab):
    text = "sample;m_capsule;m_wet;m_dry\nSoil;40;43;42"
    assert lab.client.post(NEW_BATCH, ABOUT | {"file": file(text)}).status_code == 302
    assert not StoredFile.objects.exists()
    page = lab.client.post(NEW_BATCH, ABOUT | {"file": file(text), "table": "preview"})
    assert "How ours.csv is read" in page.text and MoistureBatch.objects.count() == 1
    page = again(lab, page, **ABOUT, table="discard")
    assert not kept_tables(page) and MoistureBatch.objects.count() == 1


def test_what_is_remembered_is_one_organisations_and_can_be_changed_or_forgotten(lab):
    mapped_batch(lab)
    other = Person("other", "Hygrometry")
    page = other.client.post(NEW_BATCH, ABOUT | {"file": file(WEIGHINGS)})
    assert ">Remembered<" not in page.text and "needs your attention" in page.text
    assert "Kuppi" not in again(lab, page, **ABOUT).text  # a kept file is its sender's alone

    page = lab.client.post(NEW_BATCH, ABOUT | {"file": file(WEIGHINGS)})
    again(lab, page, **ABOUT, column_C1="m_dry", column_D1="m_wet")
    assert RememberedColumn.objects.get(header="Märkä").role == "m_dry"

    own = f"organisations/{lab.organisation.id}/columns/"
    first, second, *_others = lab.api.all(own)
    for body in (None, "{"):
        Caller(other.user).send("DELETE", f"{own}{first['id']}/", body, expect=404)
    lab.api.delete(f"{own}{first['id']}/")
    lab.client.post(reverse("accounts:forget-column", args=[lab.organisation.id, second["id"]]))
    listed = lab.client.get(reverse("accounts:remembered-columns", args=[lab.organisation.id]))
    assert [each.header for each in listed.context["columns"]] == ["Märkä", "Näyte"]

    page = lab.client.post(NEW_BATCH, ABOUT | {"file": file(WEIGHINGS)})
    assert ">Remembered<" not in again(lab, page, **ABOUT, table="forget").text
    assert not RememberedColumn.objects.exists()


def test_headers_down_a_column_are_mapped_in_a_tool_and_remembered(lab):
    text = "Näyte;Soil;Sand\nKuppi;40;41\nMärkä;43;44\nKuiva;42;43"
    page = again(lab, lab.client.post(NEW_BATCH, ABOUT | {"file": file(text)}), headers="down")
    again(
        lab,
        page,
        **ABOUT,
        **columns(dict(zip(["A1", "A2", "A3", "A4"], MASSES.values(), strict=True))),
    )
    rows = MoistureBatch.objects.get().batch().rows
    assert [row.texts for row in rows] == [["Soil", "40", "43", "42"], ["Sand", "41", "44", "43"]]
    assert lab.client.post(NEW_BATCH, ABOUT | {"file": file(text)}).text.count(">Remembered<") == 4


def test_one_of_several_sheets_is_chosen_and_its_hidden_row_answered_for(lab):
    book, data = Workbook(), BytesIO()
    for name, sheet in [("Monday", book.active), ("Tuesday", book.create_sheet())]:
        sheet.title, sheet.row_dimensions[3].hidden = name, True
        for row in (MASSES.values(), (name, 40, 43, 42), ("Old", 41, 44, 43)):
            sheet.append([*row])
    book.save(data)
    sent = SimpleUploadedFile("week.xlsx", data.getvalue())
    page = lab.client.post(NEW_BATCH, ABOUT | {"file": sent})
    assert "Several sheets have such a table" in page.text
    page = again(lab, page, **ABOUT, sheet="Tuesday")
    again(lab, page, **ABOUT, **{"answer_hidden-rows:A3": "no"})
    assert [row.sample for row in MoistureBatch.objects.get().batch().rows] == ["Tuesday"]


def test_a_matrix_is_mended_beside_the_points(lab):
    address = reverse("calibration:new-calibration", args=[lab.curve.instrument_id])
    sent = {"file": file("x;y\n1;2\n2;4"), "Uy_file": file("0,1;0\n0;O,1", "matrix.csv")}
    page = lab.client.post(address, ABOUT | sent)
    assert "matrix.csv needs your attention" in page.text and len(page.context["form"].rows) == 2
    page = again(lab, page, **{"Uy-cell_B2": "0,2"})
    assert page.context["form"]["Uy"].value() == "0.1\t0\n0\t0.2"


def test_a_laboratorys_turned_table_is_mapped_and_remembered_for_it(scene):
    text = "Piste;10;15\nVirhe;0,5;0,6\nEpävarmuus;1,0;1,1\n".encode()
    page = upload(scene, text, "ours.csv")
    roles = columns({"A1": "nominal", "A2": "error", "A3": "U"})
    confirm(scene, again(scene.alpha, page, mend="1", **roles), calibration_date="2024-09-10")
    assert [str(each.value) for each in Submission.objects.get().results.all()] == ["0.5", "0.6"]
    Round.objects.update(column_roles={})  # as in its next round
    page = upload(scene, text, "next.csv")
    assert page.text.count(">Remembered<") == 3
    assert {each.key for each in page.context["reading"].questions} == {"sign:A2", "uncertainty:A3"}
    address = scene.url("laboratory", scene.alpha.participation.id)
    by_staff = scene.organiser.client.post(address, {"file": file(text.decode())}, follow=True)
    assert ">Remembered<" not in by_staff.text and "needs your attention" in by_staff.text
    assert again(scene.alpha, page, mend="1", forget="1").context["reading"].needs_columns
    assert not RememberedColumn.objects.exists()


def test_a_laboratorys_upload_in_the_api_takes_columns(scene):
    address = f"rounds/{scene.round.id}/participations/{scene.alpha.participation.id}/upload/"
    roles = json.dumps({"Piste": "nominal", "Virhe": "correction", "Epävarmuus": "U"})
    text = "Piste;Virhe;Epävarmuus\n10;0,5;1,0"
    read = Caller(scene.alpha.user).upload(address, file=file(text), columns=roles)
    assert read["is_complete"] and read["entry"]["reported_as"] == "correction"


def test_a_calibration_is_mapped_and_its_mends_reach_the_audit_trail(scene):
    address, lab = scene.url("calibrate", scene.artefact.id, "opening"), scene.reference
    rows = [f"{point};0,{point};0,5" for point in scene.points]
    text = "\n".join(["Piste;Virhe;Epävarmuus", *rows]).replace("0,10", "O,10")
    page = lab.client.post(address, {"file": file(text), "fill": "1"})
    page = again(lab, page, **columns({"A1": "nominal", "B1": "error", "C1": "U"}))
    assert 'aria-describedby="fault-B2"' in page.text  # saving cannot pass over a held table
    page = again(lab, page, cell_B2="0,10", table="use")
    form = page.context["form"]
    typed = {field.name: field.value() for field in form if field.value() is not None}
    again(lab, page, **typed | {"date": "2024-08-12", "certificate": "C-1"})
    values = scene.artefact.calibrations.get().values()
    assert sorted(each.value for each in values) == [Decimal(f"0.{p}") for p in scene.points]
    assert recorded_mends() == ["ours.csv: Cell B2 was changed from “O,10” to “0,10”."]
    assert {each.organisation for each in RememberedColumn.objects.all()} == {lab.organisation}


def test_given_values_measurands_and_studies_are_mapped_and_their_mends_recorded(db):
    scene = ProficiencyScene(laboratories=2)
    staff = scene.organiser

    def mapped(route, text, roles, mends, **more):
        page = staff.client.post(scene.url(route), {"file": file(text), **more})
        assert "needs your attention" in page.text
        return again(staff, page, **columns(roles), **mends, **more, table="use")

    def save(page, *forms, **more):
        fields = [field for form in forms for field in form]
        typed = {f.html_name: f.value() for f in fields if f.value() not in (None, False)}
        saved = again(staff, page, **typed | more)
        assert saved.redirect_chain

    text = "Suure;Arvo;Epävarmuus\nSample A, Moisture;l2,5;0,2"
    roles = {"A1": "measurand", "B1": "value", "C1": "U"}
    page = mapped("give-certified", text, roles, {"cell_B2": "12,5"})
    save(page, page.context["form"])
    assert GivenValue.objects.get().value == Decimal("12.5")

    text, roles = "Suure;Yksikkö\nAsh;g/kh", {"A1": "name", "B1": "unit"}
    page = mapped("new-item", text, roles, {"cell_B2": "g/kg"}, name="Sample C")
    grid = page.context["grid"]
    save(page, page.context["form"], grid.management_form, *grid)
    assert scene.round.measurands.get(name="Ash").unit == "g/kg"

    text = "Pullo;Eka;Toka\n1;5,0;5,1\n2;5,2;x\n3;5,1;5,1"
    roles = {"A1": "item", "B1": "portion 1", "C1": "portion 2"}
    about = {"kind": "homogeneity", "measurand": scene.a.id}
    page = mapped("upload-studies", text, roles, {"cell_C3": "5,3"}, **about)
    save(page, page.context["form"])
    assert ItemStudy.objects.get().study().items[1].values == [Decimal("5.2"), Decimal("5.3")]
    assert sorted(recorded_mends()) == [
        "ours.csv: Cell B2 was changed from “g/kh” to “g/kg”.",
        "ours.csv: Cell B2 was changed from “l2,5” to “12,5”.",
        "ours.csv: Cell C3 was changed from “x” to “5,3”.",
    ]


def test_a_past_round_is_mapped_and_the_provider_remembers_once_it_is_imported(scene):
    text, staff = "Osallistuja;Piste;Virhe;Epävarmuus\nA;10;0,5;0,3\nB;10;0,7;0,3", scene.organiser
    details = DETAILS | {"provider": scene.round.provider_id}
    address = reverse("ilc:import-round")
    roles = {"A1": "lab", "B1": "point", "C1": "value", "D1": "U"}
    page = staff.client.post(address, details | {"results": file(text)})
    page = again(staff, page, **details, **columns(roles))
    assert "0.7 ± 0.3" in page.text and not RememberedColumn.objects.exists()
    again(staff, page, **details, previewed=page.context["seen"])
    assert Round.objects.filter(identifier="P-1").exists()
    page = staff.client.post(address, details | {"results": file(text)})
    assert "“Virhe” was read as: Value. This was remembered." in page.text

    body = {
        name: DETAILS[name]
        for name in ("title", "artefact", "laboratories_are", "quantity", "unit")
    }
    body |= {"identifier": "P-2", "columns": json.dumps(roles), "mends": '{"C2": "0,6"}'}
    reference = file("Piste;Pvm;Virhe;Epävarmuus\n10;2022-01-01;0,4;0,1")
    body["reference_columns"] = json.dumps(roles | {"A1": "point", "B1": "date"})
    Caller(staff.user).upload("rounds/import/", results=file(text), reference=reference, **body)
    assert recorded_mends() == ["Cell C2 was changed from “0,5” to “0,6”."]


def test_the_german_study_of_the_field_examples_is_uploaded_as_it_is(db):
    scene = ProficiencyScene(laboratories=2)
    save_item(scene.staff, None, [{"name": "Fe", "unit": "%"}], name="Steel")
    sent = SimpleUploadedFile("study.csv", (FIELD / "headers-study-german.csv").read_bytes())
    about = {"file": sent, "kind": "homogeneity"}
    page = scene.organiser.client.post(scene.url("upload-studies"), about)
    again(scene.organiser, page, changes=page.context["form"]["changes"].value())
    assert [len(item.values) for item in ItemStudy.objects.get().study().items] == [2, 2, 2]


def test_a_table_of_customers_is_mapped_though_it_has_no_numbers(scene):
    staff, provider = scene.organiser, scene.organiser.organisation
    text = "Asiakas;Maa\nSimulated Oy;Suomi\nMade-up AB;SE"
    address = reverse("provider:import-customers", args=[provider.id])
    page = staff.client.post(address, {"file": file(text)})
    page = again(staff, page, **columns({"A1": "name", "B1": "country"}))
    assert 'aria-describedby="fault-B2"' in page.text
    page = again(staff, page, cell_B2="FI")
    again(staff, page, checked=page.context["form"].as_checked())
    assert provider.customers.get(name="Simulated Oy").country == "FI"
    trail = staff.client.get(reverse("provider:audit", args=[provider.id]))
    assert "ours.csv: Cell B2 was changed from “Suomi” to “FI”." in trail.text
    assert staff.client.post(address, {"file": file(text)}).text.count(">Remembered<") == 2
