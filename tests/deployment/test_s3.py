import os
import subprocess
import sys
import uuid

import boto3
import pytest
import requests
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from moto.server import ThreadedMotoServer

from documents.models import NotRetrieved, StoredFile
from ringtrial.heartbeat import look_for_stored_files
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.deployment.settings import settings_from
from tests.humidity import ROOT


@pytest.fixture(scope="module")
def s3():
    """The variables for a mock on loopback, and the storage setting that they lead to."""
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        variables = {
            "RINGTRIAL_S3_ENDPOINT": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
            "RINGTRIAL_S3_BUCKET": f"files-{uuid.uuid4().hex}",
            "RINGTRIAL_S3_REGION": "us-east-1",
            "RINGTRIAL_S3_ACCESS_KEY": "made-up",
            "RINGTRIAL_S3_SECRET_KEY": "$made/up",
        }
        yield variables, settings_from(variables)["STORAGES"]
    server.stop()


@pytest.fixture
def bucket(s3, settings, tmp_path):
    variables, settings.STORAGES = s3
    settings.MEDIA_ROOT, settings.S3_BUCKET = tmp_path, variables["RINGTRIAL_S3_BUCKET"]
    bucket = boto3.resource(
        "s3",
        endpoint_url=variables["RINGTRIAL_S3_ENDPOINT"],
        region_name="us-east-1",
        aws_access_key_id="made-up",
        aws_secret_access_key="made-up",
    ).create_bucket(Bucket=settings.S3_BUCKET)
    bucket.objects.delete()
    return bucket


def test_an_upload_and_a_report_go_to_the_bucket_and_come_back(bucket, scene, tmp_path):
    base = f"rounds/{scene.round.id}/"
    laboratory = Caller(scene.alpha.user, base)
    form = (ROOT / "tests/data/forms/classic.xlsx").read_bytes()
    scene.calibrate("opening")
    address = f"participations/{scene.alpha.participation.id}/upload/"
    read = laboratory.upload(address, file=SimpleUploadedFile("classic.xlsx", form))
    laboratory.post(f"uploads/{read['id']}/confirm/", {"fingerprint": read["fingerprint"]})
    scene.submit(scene.beta)
    scene.submit(scene.gamma)
    scene.calibrate("closing")
    report = scene.draft()
    run_jobs()

    pdf = laboratory.get(f"reports/{report.id}/report.pdf")
    assert pdf.startswith(b"%PDF")
    kept = {each.key: each.get()["Body"].read() for each in bucket.objects.all()}
    assert {form, pdf} <= set(kept.values())
    assert kept == {each.content.name: each.read() for each in StoredFile.objects.all()}
    assert not list(tmp_path.iterdir())


def test_a_file_is_private_and_has_no_address(bucket, db):
    stored = StoredFile.keep(b"results", "results.csv")
    endpoint = bucket.meta.client.meta.endpoint_url
    assert requests.get(f"{endpoint}/{bucket.name}/{stored.content.name}").status_code == 403
    with pytest.raises(ValueError, match="no address"):
        default_storage.url(stored.content.name)


def test_a_bucket_fails_as_a_folder_does_and_is_reported_at_the_start(bucket, db, caplog):
    stored = StoredFile.keep(b"results", "results.csv")
    look_for_stored_files()
    assert "ERROR" not in caplog.text
    bucket.objects.delete()
    with pytest.raises(FileNotFoundError):
        default_storage.open(stored.content.name)
    with pytest.raises(NotRetrieved, match="is missing"):
        stored.download()
    bucket.delete()
    with pytest.raises(OSError, match="NoSuchBucket"):
        default_storage.save("name", SimpleUploadedFile("name", b"results"))
    look_for_stored_files()
    assert f"Files cannot be kept in the bucket {bucket.name}" in caplog.text


def test_a_bucket_without_keys_is_refused(s3):
    environment = os.environ | s3[0] | {"RINGTRIAL_S3_SECRET_KEY": ""}
    command = [sys.executable, "-m", "ringtrial", "serve", "--port", "0"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "needs RINGTRIAL_S3_ACCESS_KEY and RINGTRIAL_S3_SECRET_KEY" in done.stderr
