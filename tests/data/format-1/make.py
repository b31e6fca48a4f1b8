"""Record what version 0.2.0 stored, answered and printed. Every figure here is simulated.

It ran once, from a checkout of that version: `PYTHONPATH=. python make.py FOLDER`.
"""

# ruff: noqa: E402

import contextlib
import gzip
import io
import json
import os
import random
import re
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

import msgspec
from django.core.management import call_command
from django.test import Client
from drf_spectacular.generators import SchemaGenerator

from accounts.tokens import issue_token
from documents.models import StoredFile
from documents.tables import read_book
from ilc.access import access_in
from ilc.calibrations.actions import enter_calibration
from ilc.certificates.actions import Kind, review_certificate, upload_certificate
from ilc.drift.actions import replace_artefact
from ilc.evaluation.snapshot import CalibratedValue
from ilc.history.actions import import_round
from ilc.history.table import Defaults, read_past_round
from ilc.models import Round
from ilc.proficiency.given.entries import Change
from ilc.proficiency.planning.items import save_item
from ilc.proficiency.planning.scoring import change_scoring
from ilc.proficiency.snapshot import Measured, StudiedItem, Study
from ilc.proficiency.studies.actions import save_studies
from ilc.reports.actions import issue_draft_report, issue_final_report, save_texts
from ilc.reports.amendments import open_amendment
from ilc.rounds.actions import create_round, publish_round
from ilc.rounds.artefacts import save_artefact
from ilc.submissions.actions import accept_submission
from ilc.submissions.entry import Entry, ReportedResult
from metrology import __version__
from metrology.proficiency import METHODS
from ringtrial.cli import main as ringtrial
from ringtrial.demo.cast import appoint_team, create_cast, enrol
from ringtrial.records.backup import back_up
from tests import snapshots
from tests.cast import run_jobs
from tests.certificates import dcc
from tests.proficiency_snapshots import simulated

D = Decimal
# Error, U and k. The second and third are scored differently once both U are taken at 95 %.
RESULTS = ["0.02 0.20 2", "0.13 0.10 2.87", "0.17 0.15 3", "-0.40 0.12 2"]
REPLICATES = ["25.1 25.9", "26.4 26.0", "24.2 25.0", "27.1 26.1", "<0.5"]
PAST = b"""lab,point,value,U,date
REF,10,0.10,0.05,2022-01-10
REF,10,0.12,0.05,2022-06-10
A,10,0.15,0.20,2022-02-01
B,10,0.05,0.10,2022-03-01
C,10,0.50,0.10,2022-04-01
"""
HUMIDITY = "ringtrial/demo/humidity-2024"
COMMANDS = [
    f"evaluate {HUMIDITY}/results.csv --reference {HUMIDITY}/reference.csv",
    *(
        f"evaluate {HUMIDITY}/results.csv --method {method}"
        for method in ("algorithm-a", "q-hampel", "weighted-mean", "paule-mandel")
    ),
    "read-form tests/data/format-1/form.xlsx",
    "read-form tests/data/forms/own-coverage-factor.xlsx --points 10,15,30,50,80 --unit %RH",
    "moisture tests/data/moisture/sludges.csv",
    "verify tests/data/format-1/evidence.zip",
]


class Play:
    def __init__(self, cast, identifier, laboratories, fill, **plan):
        self.cast, organiser = cast, cast.organiser
        self.round = create_round(
            organiser.user,
            organiser.organisation,
            title=f"The {identifier} round",
            identifier=identifier,
            description="Simulated.",
            **plan,
        )
        self.artefact = fill(self.staff)
        publish_round(self.staff)
        appoint_team(cast, self.round)
        self.members = cast.laboratories[:laboratories]
        self.joined = [enrol(cast, self.round, m, str(n)) for n, m in enumerate(self.members, 1)]

    @property
    def staff(self):
        return self.cast.organiser.on(self.round)

    def calibrate(self, kind, day, value, **more):
        figures = {"value": D(value), "U": D("0.10"), "k": D("2.87")}
        values = [CalibratedValue(point=str(p.id), **figures) for p in self.round.points]
        access = self.cast.reference.on(self.round)
        enter_calibration(access, self.artefact, kind, day, f"C-{day:%m}", values, **more)

    def submit(self, n, figures, reason=""):
        if self.round.has_measurands:
            [measurand] = self.round.measurands
            values, _sign, U = figures.lstrip("<").partition("±")
            result = Measured(
                measurand=str(measurand.id),
                values=[D(x) for x in values.split()],
                censored="<" * figures.startswith("<"),
                U=D(U) if U else None,
            )
            results = {"measured": [result]}
        else:
            stated = dict(zip(("value", "U", "k"), map(D, figures.split()), strict=True))
            points = self.round.points
            results = {"results": [ReportedResult(point=str(p.id), **stated) for p in points]}
        access = self.staff if reason else self.members[n].on(self.round)
        entry = Entry(calibration_date=date(2024, 2 + 2 * n, 10), **results)
        accept_submission(access, self.joined[n], entry, reason=reason)

    def submit_all(self, results):
        for n, figures in enumerate(results):
            self.submit(n, figures)

    def draft(self):
        evaluator = access_in(self.round, self.cast.evaluator)
        save_texts(evaluator, conclusions="Simulated: 1 of these results is far off.")
        issue_draft_report(evaluator)

    def finish(self):
        self.draft()
        issue_final_report(self.staff)
        run_jobs()

    def amend(self, n, figures):
        open_amendment(self.staff, "A result was copied wrongly.")
        self.submit(n, figures, "Digits were swapped.")
        issue_final_report(self.staff)
        run_jobs()


def weight(staff):
    points = [
        {"quantity": "Mass", "nominal": D(n), "unit": "g", "error_unit": "mg"} for n in (10, 50)
    ]
    return save_artefact(staff, None, points, name="Weights", serial_numbers="S-1")


def item(rule, **scoring):
    def fill(staff):
        change_scoring(staff, **scoring)
        return save_item(staff, None, [{"name": "Lead", "unit": "µg/L", **rule}], name="Water")

    return fill


def circulated(cast, identifier, **plan):
    play = Play(cast, identifier, 4, weight, **plan)
    play.calibrate("opening", date(2024, 1, 8), "0.00")
    play.submit_all(RESULTS)
    return play


def play_rounds(cast):
    linear = circulated(cast, "linear", method="linear")
    linear.calibrate("closing", date(2024, 12, 9), "0.04")
    certificate = dcc("10", "0.02", "0.20", r"\gram")
    upload_certificate(linear.members[0].on(linear.round), linear.joined[0], certificate, "c.xml")
    linear.finish()

    replaced = circulated(cast, "replaced")
    replaced.calibrate("intermediate", date(2024, 3, 4), "0.01")
    replaced.calibrate("closing", date(2024, 5, 6), "0.02")
    replace_artefact(replaced.staff, replaced.artefact, date(2024, 5, 20), "S-2", "It was dropped.")
    replaced.calibrate("opening", date(2024, 5, 13), "0.05")
    replaced.calibrate("closing", date(2024, 12, 9), "0.07")
    replaced.finish()
    replaced.amend(3, "-0.04 0.12 2")

    sequential = Play(cast, "sequential", 4, item({}), kind="sequential")
    sequential.submit_all(["10.0±0.2", "10.1±0.2", "9.9±0.4", "10.9±0.3"])
    sequential.finish()
    sequential.amend(3, "10.09±0.3")

    rule = {"sigma": D(10)}
    scoring = {"replicates": 2, "method": "q-hampel", "sigma_rule": "relative"}
    replicated = Play(cast, "replicated", 6, item(rule, **scoring), kind="simultaneous")
    items = [StudiedItem(name=str(n), values=[D("25.6"), D(f"25.{n}")]) for n in range(4, 8)]
    id = str(replicated.round.measurands.get().id)
    for kind in ("homogeneity", "stability"):
        save_studies(replicated.staff, [Change(id, kind, Study(kind=kind, items=items))])
    replicated.submit_all(REPLICATES)
    replicated.finish()

    names = {"artefact": "Thermometer", "quantity": "Temperature", "unit": "°C"}
    defaults = Defaults(reference="REF", by_name=False, **names)
    past = read_past_round(read_book(PAST, "past.csv"), defaults)
    organiser, file = cast.organiser, StoredFile.keep(PAST, "past.csv")
    plan = {"title": "The imported round", "identifier": "imported"}
    imported = import_round(organiser.user, organiser.organisation, past, file, **plan)
    issue_final_report(organiser.on(imported))

    # Evaluated, with a certificate found to agree and its checklist untouched.
    waiting = circulated(cast, "waiting")
    waiting.calibrate("closing", date(2024, 12, 9), "0.00")
    upload_certificate(
        waiting.members[0].on(waiting.round), waiting.joined[0], certificate, "c.xml"
    )
    review_certificate(waiting.staff, waiting.joined[0], Kind.AGREED, "It gives one point.", [])

    # The upgrade comes between issuing this draft and drawing its files.
    undrawn = circulated(cast, "undrawn")
    undrawn.calibrate("closing", date(2024, 12, 9), "0.00")
    run_jobs()
    undrawn.draft()


def answers(cast):
    """Ask for every JSON answer about the rounds that are closed."""
    paths = SchemaGenerator().get_schema(public=True)["paths"]
    paths = [path for path, operations in paths.items() if "get" in operations]
    found = {}
    for member in (cast.organiser, cast.laboratories[1]):
        client = Client(SERVER_NAME="127.0.0.1")
        headers = {"Authorization": f"Bearer {issue_token(member.user, 'script')}"}
        own = found[member.user.email] = {}
        for round in Round.objects.filter(stage="final"):
            participation = round.participations.filter(code="2").first()
            ids = {
                "round_id": round,
                "organisation_id": member.organisation,
                "report_id": round.reports.last(),
                "artefact_id": round.artefacts.first(),
                "measurand_id": round.measurands.first(),
                "participation_id": participation,
                "submission_id": participation and participation.submissions.last(),
            }
            ids = {name: each.id for name, each in ids.items() if each}
            for path in paths:
                if path.endswith("/") and set(re.findall(r"\{(\w+)\}", path)) <= set(ids):
                    response = client.get(address := path.format(**ids), headers=headers)
                    if response.status_code == 200 and "json" in response["Content-Type"]:
                        own[address] = response.json()
    return found


def printed():
    found = {}
    for command in COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as out:
            status = ringtrial([*command.split(), "--json"])
        found[command] = {"status": status, "json": json.loads(out.getvalue() or "null")}
    return found


def evaluations():
    """Every method under every score, and rounds that give each cause for having no score."""
    draw = random.Random(1)
    for method in ("mean", "mean-rectangular", "linear"):
        yield snapshots.awkward_evaluation(6, method=method, strict=method == "mean")
        yield snapshots.dated_evaluation(method, recall=True)
        yield snapshots.one_point([snapshots.laboratory(1, {"p": ("1.5", "0.2")})], method=method)
    for method in METHODS:
        for score in ("z", "z-prime", "z-or-z-prime", "zeta", "En", "percent", "equivalence"):
            odd = ["<9", ">11", "14 15 ±0.3k3", "9.9 ±0.4k2.87", "10.1 ±0.2k1", "10.2", None]
            yield simulated(
                draw.choice([5, 8]),
                1,
                replicates=draw.choice([1, 2, 3]),
                method=method,
                score=score,
                sigma=draw.choice([None, "0.3"]),
                tolerance=draw.choice([None, "3"]),
                censored=draw.choice(["leave-out", "half-limit", "limit"]),
                methods=draw.choice([(), ("Oven", "Titration")]),
                results={"1": draw.choice(odd), "2": draw.choice(odd)},
                left_out=draw.choice([(), ("3",)]),
                seed=draw.randrange(1000),
            )
        yield simulated(1, 1, method=method)
        yield simulated(4, 1, method=method, spread="0")
        yield simulated(4, 1, method=method, with_U=False)


def write(path, content):
    path.write_bytes(gzip.compress(msgspec.json.encode(content), mtime=0))


if __name__ == "__main__":
    assert __version__ == "0.2.0"
    folder = Path(sys.argv[1])
    call_command("migrate", verbosity=0)
    play_rounds(cast := create_cast())
    write(folder / "answers.json.gz", answers(cast))
    back_up(folder / "site.zip")
    write(folder / "commands.json.gz", printed())
    write(folder / "evaluations.json.gz", list(evaluations()))
