import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from documents.tables import MAX_FILE_BYTES
from ilc.models.submissions import PendingSubmission, Submission
from tests.forms import FORMS


@pytest.fixture
def alpha(scene, api):
    return api(scene.alpha)


@pytest.fixture
def upload(scene, alpha):
    def upload(name, data=None, expect=None):
        file = SimpleUploadedFile(name, (FORMS / name).read_bytes() if data is None else data)
        address = f"participations/{scene.alpha.participation.id}/upload/"
        return alpha.upload(address, expect, file=file)

    return upload


def confirm(caller, read, expect=None, **more):
    body = {"fingerprint": read["fingerprint"], **more}
    return caller.post(f"uploads/{read['id']}/confirm/", body, expect)


def test_an_upload_counts_only_once_confirmed_and_its_file_is_kept(upload, alpha):
    read, original = upload("classic.xlsx"), (FORMS / "classic.xlsx").read_bytes()
    assert [r["value"] for r in read["entry"]["results"]][:2] == ["0.52", "0.67"]
    assert alpha.all("submissions/") == []
    submission = confirm(alpha, read)
    assert confirm(alpha, read) == submission
    assert (submission["version"], submission["entry"]) == (1, read["entry"])
    assert submission["file"]["sha256"] == hashlib.sha256(original).hexdigest()
    assert alpha.get(f"submissions/{submission['id']}/original/") == original
    assert alpha.get(f"uploads/{read['id']}/")["submission"] == submission["id"]
    assert "is confirmed" in alpha.patch(f"uploads/{read['id']}/", {}, expect=400)["detail"]


def test_a_faulty_cell_is_named_and_must_be_mended(upload, alpha):
    read = upload("zero-uncertainty.xlsx")
    [problem] = read["problems"]
    assert not read["is_complete"] and read["cells"][problem["cell"]] == "0"
    confirm(alpha, read, expect=400)
    mended = alpha.patch(f"uploads/{read['id']}/", {"mends": {problem["cell"]: "1.10"}})
    assert "have changed" in confirm(alpha, read, expect=400)["detail"]
    submission = confirm(alpha, mended)
    assert submission["source"] == "edited_file" and problem["cell"] in submission["mends"][0]
    assert "1.10" in [result["U"] for result in submission["entry"]["results"]]


def test_an_ambiguous_date_is_asked_about(upload, alpha):
    read = upload("ambiguous-date.xlsx")
    question, address = read["questions"][0], f"uploads/{read['id']}/"
    assert read["entry"]["calibration_date"] is None
    refused = alpha.refused("PATCH", address, {"answers": {question["key"]: "soon"}})
    assert list(refused) == [f"answers.{question['key']}"]
    days = set()
    for choice in question["choices"]:
        address = f"uploads/{upload('ambiguous-date.xlsx')['id']}/"
        answered = alpha.patch(address, {"answers": {question["key"]: choice["answer"]}})
        days.add(answered["entry"]["calibration_date"])
    assert len(days) == len(question["choices"]) and None not in days


def test_unknown_headers_can_be_given_their_roles(upload, alpha):
    read = upload("ours.csv", b"Level;Off by;Doubt\n10;0,20;1,40\n50;0,90;2,00\n")
    assert [column["role"] for column in read["columns"]] == ["", "", ""]
    columns = {"A1": "nominal", "B1": "correction", "C1": "U"}
    read = alpha.patch(f"uploads/{read['id']}/", {"columns": columns})
    assert list(confirm(alpha, read, expect=400)["fields"]) == ["calibration_date"]
    entry = confirm(alpha, read, calibration_date="2024-09-10")["entry"]
    assert [(r["value"], r["error"]) for r in entry["results"]] == [
        ("0.20", "-0.20"),
        ("0.90", "-0.90"),
    ]


def test_a_mend_that_would_do_nothing_is_refused(upload, alpha):
    address = f"uploads/{upload('classic.xlsx')['id']}/"
    body = {"mends": {"ZZ99": "1", "d14": "1"}, "answers": {"x": "y"}, "columns": {"A99": "U"}}
    refused = alpha.refused("PATCH", address, body)
    assert set(refused) == {"mends.ZZ99", "mends.d14", "answers.x", "columns.A99"}
    for odd in [None, [], {"A1": None}, {"A1": {}}, {"A1": "x" * 201}]:
        assert alpha.refused("PATCH", address, {"mends": odd})


def test_a_date_that_contradicts_the_file_is_refused(upload, alpha):
    refusal = confirm(alpha, upload("classic.xlsx"), expect=400, calibration_date="2024-09-11")
    assert "2024-09-10" in refusal["fields"]["calibration_date"][0]
    assert not Submission.objects.exists()


def test_what_is_no_table_or_too_large_is_refused(scene, upload, alpha):
    for name, data, cause in [
        ("photo.png", b"\x89PNG\r\n\x1a\n" + bytes(100), "not a spreadsheet"),
        ("empty.xlsx", b"", "empty"),
        ("large.csv", b"1" * (MAX_FILE_BYTES + 1), "larger than the limit"),
    ]:
        assert cause in upload(name, data, expect=400)["fields"]["file"][0]
    address = f"participations/{scene.alpha.participation.id}/upload/"
    assert list(alpha.upload(address, 400, file="10;0.2;1.4")["fields"]) == ["file"]
    assert set(alpha.upload(address, 400, form="x")["fields"]) == {"file", "form"}
    for count in (2, 101):
        alpha.upload(address, 400, file=[SimpleUploadedFile("a.csv", b"1") for _ in range(count)])
    alpha.post(address, {"file": "x"}, expect=415)
    assert not PendingSubmission.objects.exists()
