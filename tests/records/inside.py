"""What tests do inside a stored site, in a process that has that site's settings."""

# ruff: noqa: E402

import gzip
import html
import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import django

django.setup()

from allauth.mfa.models import Authenticator
from allauth.mfa.utils import decrypt
from django.conf import settings
from django.db import connection
from django.test import Client
from django.urls import resolve

from accounts.models import User
from accounts.tokens import issue_token
from documents.models import StoredFile
from ilc.certificates.checklist import drafted_comments
from ilc.evaluation.jobs import renew_evaluations
from ilc.evidence.bundle import read_bundle
from ilc.evidence.verify import verify
from ilc.models import Report, Round
from ilc.models.audit import Action
from ilc.rounds.access import access_in
from ilc.rounds.audit.checking import check_chain
from ilc.rounds.audit.trail import record
from jobs.models import Job
from jobs.queue import run_job
from ringtrial.records import backup, stored_files, tables
from tests.processes import wait_for
from tests.records.make_site import PASSWORD

_ID = re.compile(r"[0-9a-f-]{36}")
_DRAWN = re.compile(r"pdf|xlsx|docx|workbook|preview|^/static/|^/api/|^/accounts/")


def _user(name):
    return User.objects.get(email=f"{name}-desk@example.org")


def _follow_links(user):
    """Open every page that links lead to: one of each kind for each round or saved item."""
    found_on = {}
    client, waiting, seen = Client(SERVER_NAME="127.0.0.1"), ["/"], {"/"}
    client.force_login(user)
    for path in waiting:
        response = client.get(path, follow=True)
        assert response.status_code == 200, (path, response.status_code, found_on.get(path))
        yield resolve(path).view_name
        if "text/html" in response["Content-Type"]:
            for link in map(html.unescape, re.findall(r'<a [^>]*href="(/[^"#?]*)', response.text)):
                kind = (_ID.sub("", link), *_ID.findall(link)[:1])
                if kind not in seen and not _DRAWN.search(link):
                    seen.add(kind)
                    waiting.append(link)
                    found_on[link] = path


def soundness():
    """What needs the site's key or files, and no drawing."""
    unfinished = list(Job.objects.exclude(status="done").values_list("id", flat=True))
    for id in unfinished:
        run_job(id)
    mail = [path.read_bytes() for path in Path(settings.EMAIL_FILE_PATH).glob("*.eml")]
    return {
        "jobs": [len(unfinished), Job.objects.exclude(status="done").count()],
        "mail": sum(b"Unsent at the time" in each for each in mail),
        "password": _user("organiser").check_password(PASSWORD),
        "second factor": decrypt(Authenticator.objects.get(type="totp").data["secret"]),
        "faults": [
            *filter(None, (check_chain(round).fault for round in Round.objects.all())),
            *filter(None, map(stored_files.fault_of, stored_files.listed_in(StoredFile))),
        ],
    }


def visit():
    reports = {}
    for report in Report.objects.all():
        bundle = read_bundle(report.bundle.read())
        assert report.snapshot().identifier == bundle.snapshot.identifier
        reports[f"{report.round.kind} {report.identifier}"] = verify(bundle).faults
    return {
        "sound": soundness(),
        "reports": reports,
        "pages": sorted({*_follow_links(_user("organiser")), *_follow_links(_user("alpha"))}),
    }


def upgraded():
    """Start as a new version does, and tell what became of each round and report."""
    renew_evaluations()
    for job in Job.objects.filter(status="queued"):
        run_job(job.id)
    verdicts = {}
    for round in Round.objects.filter(kind="calibration"):
        scores = round.evaluations.last().snapshot().points[0].scores
        verdicts[round.identifier] = [score.verdict for score in scores]
    undrawn = Report.objects.get(round__identifier="undrawn")
    organiser = User.objects.get(email="organiser@demo.example")
    participant = User.objects.get(email="laboratory-b@demo.example")
    return {
        "verdicts": verdicts,
        "undrawn": [
            vars(verify(read_bundle(file.read())))
            for file in (undrawn.bundle, undrawn.readers_bundle)
        ],
        "certificates": drafted_comments(Round.objects.get(identifier="waiting")),
        "chains": [*filter(None, (check_chain(round).fault for round in Round.objects.all()))],
        "pages": sorted({*_follow_links(organiser), *_follow_links(participant)}),
    }


def api_answers(path):
    """Ask again what each user asked of an earlier version."""
    found, client = {}, Client(SERVER_NAME="127.0.0.1")
    for email, asked in json.loads(gzip.decompress(Path(path).read_bytes())).items():
        token = issue_token(User.objects.get(email=email), "again")
        headers = {"Authorization": f"Bearer {token}"}
        found[email] = {each: client.get(each, headers=headers).json() for each in asked}
    return found


def submitters():
    round = Round.objects.get(identifier="dated")
    return [
        {
            "token": issue_token(user, "stream"),
            "path": f"rounds/{round.id}/participations/{access_in(round, user).own[0].id}/",
            "point": str(round.points.get().id),
        }
        for user in map(_user, ["alpha", "beta"])
    ]


def back_up_slowly(path, receipts):
    """Let more submissions be confirmed between the tables that one is spread over."""
    dump = tables.dump

    def confirmed():
        return len(Path(receipts).read_text().splitlines())

    def waiting(model, faults):
        if model.__name__ in {"AuditHead", "Result", "Submission"}:
            so_far = confirmed()
            wait_for(lambda: confirmed() >= so_far + 3, "submissions during the backup", 240)
        return dump(model, faults)

    tables.dump = waiting
    backup.back_up(Path(path))


def record_at_once():
    """Four writers, none of which has taken the round's lock."""
    access = access_in(Round.objects.get(identifier="dated"), _user("organiser"))
    before = check_chain(access.round).events

    def write(writer):
        for n in range(15):
            record(access, Action.TEXTS_SAVED, f"{writer} {n}")
        connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(4)))
    chain = check_chain(access.round)
    return [chain.events - before, chain.fault]


if __name__ == "__main__":
    print("RESULT", json.dumps(globals()[sys.argv[1]](*sys.argv[2:])), flush=True)
