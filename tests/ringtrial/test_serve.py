import socket
import sqlite3
import stat
import uuid
from contextlib import closing
from http.client import HTTPConnection
from queue import Queue
from urllib.parse import urlsplit

import pytest
from django.core.management import call_command

from accounts.first_account import setup_link
from ringtrial.cli import main
from ringtrial.commands.serve import open_browser
from tests.cast import Person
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
        assert "Preparing the database, step 11 of " in site.output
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


def test_open_leads_to_the_first_account_and_later_to_home(db, settings, monkeypatch):
    opened = Queue()
    monkeypatch.setattr("webbrowser.open", lambda address: opened.put(address) or True)
    open_browser()
    assert opened.get(timeout=30) == setup_link()
    Person("owner", is_site_administrator=True)
    open_browser()
    assert opened.get(timeout=30) == f"{settings.SITE_URL}/"


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", "--check", "--dry-run")


@pytest.mark.parametrize("name", ["requirements.lock", "requirements-dev.lock"])
def test_the_locks_hold_no_address(name):
    assert "://" not in (ROOT / name).read_text()
