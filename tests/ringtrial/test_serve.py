import os
import socket
import sqlite3
import stat
import subprocess
import sys
import sysconfig
import uuid
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from django.core.management import call_command

from ringtrial.cli import main
from tests.humidity import ROOT
from tests.processes import Site


def get(site, path, **headers):
    with closing(HTTPConnection(urlsplit(site.url).netloc)) as connection:
        connection.request("GET", path, headers=headers)
        answer = connection.getresponse()
        return answer.status, answer.read().decode(errors="replace")


@pytest.mark.processes
def test_a_restart_keeps_the_secret_key_and_finishes_an_interrupted_job(tmp_path):
    with Site(tmp_path) as site:
        assert site.url.startswith("http://127.0.0.1:")
        assert get(site, "/healthz")[0] == 200
        status, page = get(site, "/no-such-page/")
        assert (status, "DEBUG" in page) == (404, False)
        link = urlsplit(site.setup_link).path
    assert site.process.returncode == 0
    assert not (site.data / "secret-key").stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)
    with closing(sqlite3.connect(site.data / "ringtrial.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO jobs_job (id, kind, subject, payload, status, progress, error, attempts,"
            " created_at, due_at) VALUES (?, 'accounts.send_mail', 'lab@example.org', ?,"
            " 'running', 0, '', 1, '2024-01-01', '2999-01-01')",
            [uuid.uuid4().hex, '{"title": "Left over", "body": "Still sent."}'],
        )
    with Site(tmp_path) as site:
        assert get(site, link)[0] == 200
        assert "Still sent." in site.mail("lab@example.org", "Left over")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["serve", "--demo", "--host", "0.0.0.0"], "loopback only"),
        (["serve", "--no-worker"], "needs REDIS_URL"),
        (["worker"], "set REDIS_URL"),
        (["web"], "set REDIS_URL"),
        (["beat"], "set REDIS_URL"),
    ],
)
def test_options_that_cannot_work_are_refused(words, message, capsys):
    assert main(words) == 2
    assert message in capsys.readouterr().err


def test_a_taken_port_gets_a_plain_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "Choose another" in capsys.readouterr().err


@pytest.mark.processes
def test_a_wheel_serves_the_demo_away_from_the_checkout_and_from_real_services(tmp_path):
    def run(*words):
        subprocess.run([sys.executable, "-m", *words], check=True, capture_output=True)

    run("build", "--no-isolation", "--outdir", tmp_path, ROOT)
    installed = tmp_path / "installed"
    run("pip", "install", "--no-deps", "--no-index", "--target", installed, *tmp_path.glob("*.whl"))
    # -S leaves out the .pth file that points at the checkout.
    paths = os.pathsep.join(
        [str(installed), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    )
    real = tmp_path / "real.sqlite3"
    with Site(
        tmp_path,
        "--demo",
        python=(sys.executable, "-S"),
        PYTHONPATH=paths,
        DATABASE_URL=f"sqlite:///{real}",
    ) as site:
        assert "Try the demo" in get(site, "/")[1]
        assert "Relative humidity 2024" in get(site, "/catalogue/")[1]
        for path in ("ringtrial/site.css", "bootstrap/css/bootstrap.min.css"):
            assert get(site, f"/static/{path}")[0] == 200
        assert any(f.read_bytes()[:4] == b"%PDF" for f in site.data.glob("demo/files/*/*"))
        assert "ERROR" not in site.output
    assert not real.exists()
    assert [path.name for path in site.data.iterdir()] == ["demo"]


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", "--check", "--dry-run")


@pytest.mark.parametrize("name", ["requirements.lock", "requirements-dev.lock"])
def test_the_locks_hold_no_address(name):
    assert "://" not in (ROOT / name).read_text()
