"""`rediss://` against a real Redis on loopback, with a certificate made here."""

import shutil
import socket
import subprocess

import pytest

from tests.faults.services import free_port
from tests.processes import wait_for
from tests.records.places import Place

pytestmark = pytest.mark.processes

CONNECT = """
from ringtrial.starting import load_site
load_site()
from ringtrial.celery import app
from ringtrial.heartbeat import Presence
for connect in (app.connection_for_write().connect, Presence("web").announce):
    try:
        connect()
        print("connected")
    except Exception as error:
        print("refused", error)
"""


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    """Give the port and the self-signed certificate, which is for 127.0.0.1 alone."""
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        pytest.skip("needs redis-server and openssl")
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    make = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key.pem -out cert.pem"
    names = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(f"{make} {names}".split(), cwd=folder, check=True, capture_output=True)
    serve = f"redis-server --bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no"
    files = "--tls-cert-file cert.pem --tls-key-file key.pem"

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    server = subprocess.Popen(f"{serve} {files}".split(), cwd=folder, stdout=subprocess.DEVNULL)
    try:
        wait_for(listens, "Redis")
        yield port, folder / "cert.pem"
    finally:
        server.kill()
        server.wait()


@pytest.mark.parametrize(
    ("host", "options", "outcome"),
    [
        ("127.0.0.1", "", "CERTIFICATE_VERIFY_FAILED"),
        ("127.0.0.1", "?ssl_ca_certs={}", "connected"),
        ("127.0.0.1", "?ssl_ca_certs={}&ssl_cert_reqs=CERT_REQUIRED", "connected"),
        ("localhost", "?ssl_ca_certs={}", "Hostname mismatch"),
        ("127.0.0.1", "?ssl_cert_reqs=none", "connected"),
    ],
    ids=["unknown issuer", "trusted", "Celery's spelling", "another name", "turned off"],
)
def test_the_queue_and_the_presence_check_the_certificate(redis, tmp_path, host, options, outcome):
    port, certificate = redis
    url = f"rediss://{host}:{port}/0{options.format(certificate)}"
    said = Place(tmp_path, REDIS_URL=url).python("-c", CONNECT)
    attempts = [line for line in said.splitlines() if line.startswith(("connected", "refused"))]
    assert [outcome in line for line in attempts] == [True, True], said
