from datetime import date, timedelta
from io import BytesIO

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from tests import humidity
from tests.api.caller import Caller
from tests.cast import Person, run_jobs


def _token(invitation):
    return invitation["link"].rstrip("/").rpartition("/")[2]


def _filled(blank, rows):
    """Fill in the downloaded form as a person would: under its headers, beside its labels."""
    book = openpyxl.load_workbook(BytesIO(blank))
    sheet = book.active
    at = {cell.value: cell for row in sheet.iter_rows() for cell in row if cell.value}
    nominal, error, U = (
        next(cell for text, cell in at.items() if str(text).startswith(start))
        for start in ("Nominal value", "Stated error", "Expanded uncertainty")
    )
    for line in range(nominal.row + 1, nominal.row + 12):
        if row := rows.get(str(sheet.cell(line, nominal.column).value)):
            sheet.cell(line, error.column).value = row["value"]
            sheet.cell(line, U.column).value = row["U"]
    stream = BytesIO()
    book.save(stream)
    return stream.getvalue()


@pytest.mark.django_db
def test_a_script_plays_the_humidity_round_and_gets_all_56_published_scores():
    organiser = Caller(Person("organiser", "First Provider", is_provider=True).user)

    # 1. Plan
    round = organiser.post("/rounds/", {"title": "Humidity 2024", "identifier": "HUM-1"})
    organiser.base = base = f"rounds/{round['id']}/"
    organiser.patch("", {"description": "One hygrometer.", "time_zone": "Europe/Stockholm"})
    planned = [
        {"quantity": "Relative humidity", "nominal": nominal, "unit": "%RH", "U_ceiling": 2}
        for nominal in humidity.POINTS
    ]
    artefact = organiser.post("artefacts/", {"name": "Hygrometer", "points": planned})
    points = {point["nominal"]: point["id"] for point in artefact["points"]}

    # 2. Publish and enrol
    assert organiser.post("publish/")["stage"] == "published"
    assert [each["title"] for each in Caller().all("/catalogue/")] == ["Humidity 2024"]
    team = {role: Caller(Person(role).user, base) for role in ("evaluator", "adviser", "reference")}
    evaluator, adviser, reference = team.values()
    reference.post("/organisations/", {"name": "Reference Laboratory", "country": "SE"})
    for role, caller in team.items():
        invitation = organiser.post("invitations/", {"email": f"{role}@example.org", "role": role})
        assert caller.post(f"/invitations/{_token(invitation)}/accept/")["own_roles"] == [role]
    laboratories, own = {}, {}
    for lab in humidity.CODES:
        laboratories[lab] = caller = Caller(Person(f"desk-{lab}").user, base)
        caller.post("/organisations/", {"name": f"Laboratory {lab}", "country": "FI"})
        if lab == "12":
            invited = {"email": caller.get("/me/")["email"], "role": "participant"}
            caller.post(f"/invitations/{_token(organiser.post('invitations/', invited))}/accept/")
        else:
            applied = caller.post(f"/catalogue/{round['id']}/apply/")
            organiser.post(f"participations/{applied['id']}/accept/")
        [own[lab]] = caller.get("")["own_participations"]
    assert organiser.post("start/")["stage"] == "in_circulation"

    # 3. Calibrate
    def calibrate(kind, day):
        results = [
            {"point": points[row["point"]], "value": row["value"], "U": row["U"], "k": row["k"]}
            for row in humidity.rows(humidity.REFERENCE)
            if row["date"] == day
        ]
        body = {"kind": kind, "date": day, "certificate": f"C-{kind}", "results": results}
        reference.post("calibrations/", body)

    calibrate("opening", "2024-08-12")

    # 4. Report: by file, on behalf, as corrections and as errors. Code 5 mistypes a result.
    published = {}
    for turn, (lab, caller) in enumerate(laboratories.items()):
        rows = {row["point"]: row for row in humidity.rows(humidity.RESULTS) if row["lab"] == lab}
        day, address = str(date(2024, 8, 21) + timedelta(14 * turn)), own[lab]["id"]
        results = [{"point": points[p], "value": r["value"], "U": r["U"]} for p, r in rows.items()]
        body = published[lab] = {
            "calibration_date": day,
            "reported_as": "error",
            "results": results,
        }
        if lab == "1":
            file = SimpleUploadedFile("ours.xlsx", _filled(caller.get("form.xlsx"), rows))
            read = caller.upload(f"participations/{address}/upload/", file=file)
            assert read["is_complete"], read["problems"]
            confirmation = {"fingerprint": read["fingerprint"], "calibration_date": day}
            caller.post(f"uploads/{read['id']}/confirm/", confirmation)
            continue
        if lab == "3":
            turned = [r | {"value": f"-{r['value']}".removeprefix("--")} for r in results]
            body = body | {"reported_as": "correction", "results": turned}
        if lab == "5":
            body = body | {"results": [results[0] | {"value": "52"}, *results[1:]]}
        sender = organiser if lab == "2" else caller
        assert sender.post(f"participations/{address}/submit/", body)["on_behalf"] == (lab == "2")
    calibrate("closing", "2025-01-31")

    # 5. Evaluate
    waiting = evaluator.get("evaluation/")
    assert (waiting["is_current"], waiting["job"]["status"]) == (False, "queued")
    run_jobs()
    evaluation = evaluator.get("evaluation/")
    assert (evaluation["is_current"], evaluation["job"]["progress"]) == (True, 100)
    assert evaluation["outcome"]["counts"]["unsatisfactory"] == 1
    assert evaluator.get(f"evaluation/plots/{points['50']}.svg").startswith(b"<svg")

    # 6. Draft, comment, correct, final
    evaluator.patch("reports/texts/", {"conclusions": "The laboratories agree."})
    assert evaluator.get("reports/preview.pdf").startswith(b"%PDF")
    readiness = evaluator.get("reports/readiness/")
    assert not readiness["draft"]["obstacles"] and readiness["final"]["obstacles"]
    evaluator.post("reports/issue-draft/", {"fingerprint": readiness["fingerprint"]})
    laboratories["5"].post("comments/", {"text": "Our first result lost its decimal point."})
    [comment] = evaluator.all("comments/")
    correction = published["5"] | {"reason": "A slip in typing."}
    evaluator.post(f"participations/{comment['participation']}/submit/", correction)
    evaluator.post(f"comments/{comment['id']}/answer/", {"answer": "It is corrected."})
    assert laboratories["5"].all("comments/")[0]["answer"] == "It is corrected."
    final = organiser.post("reports/issue-final/")
    assert [change["reason"] for change in final["changes"]] == ["A slip in typing."]
    report = f"reports/{final['id']}/"
    adviser.get(report + "report.pdf", expect=409)
    run_jobs()
    organiser.patch(report, {"is_public": True})

    labs = {participation["code"]: lab for lab, participation in own.items()}
    nominals = {id: nominal for nominal, id in points.items()}
    visitor = Caller(base=base)
    unrounded = evaluator.get("evaluation/")["outcome"]
    assert len(humidity.PUBLISHED_EN) == 56
    for outcome, size in [
        (unrounded, lambda En: f"{abs(En):.2f}"),
        (visitor.get(report)["outcome"], lambda En: En.lstrip("-")),
    ]:
        scores = {(labs[s["code"]], nominals[s["point"]]): size(s["En"]) for s in outcome["scores"]}
        assert scores == humidity.PUBLISHED_EN
        assert [outcome["counts"][power] for power in ("strong", "limited", "weak")] == [2, 39, 15]
        for point in outcome["points"]:
            [assigned] = point["references"]
            expected = humidity.PUBLISHED_REFERENCE[nominals[point["id"]]]
            assert (float(assigned["value"]), float(assigned["U"])) == pytest.approx(expected)
    pdf = PdfReader(BytesIO(visitor.get(report + "report.pdf")))
    text = " ".join(page.extract_text() for page in pdf.pages)
    assert all(En in text for En in humidity.PUBLISHED_EN.values())
    assert "Overview" in openpyxl.load_workbook(BytesIO(visitor.get(report + "tables.xlsx")))
    actions = [event["action"] for event in organiser.all("audit/")]
    assert actions[0] == "round_created" and actions[-1] == "publicity_changed"
    assert {"submitted_on_behalf", "corrected"} < set(actions)
