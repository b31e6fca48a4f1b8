"""No page asks the database more often because its round is larger."""

import re
import sys
from collections import Counter

import pytest
from django.db import connection, transaction
from django.template import Template
from django.test import Client
from django.urls import reverse

from documents import plots
from documents.annexes.preparing import with_annexes
from documents.blocks import Figure
from documents.docx import render_docx
from documents.pdf import render_pdf, typeset_layout
from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.circulation.loops import add_loop, set_laboratories
from ilc.circulation.star import make_star
from ilc.enrolment.pilot import appoint_pilot
from ilc.rounds import render_cache
from tests.access import conftest  # noqa: F401  (it completes RULES)
from tests.access.rules import LET_IN, RULES
from tests.access.walk import routes
from tests.load.sized import SizedRound

ROLES = ["organiser", "evaluator", "reference", "participant", "adviser", "visitor"]
# Those that a round has only from some stage on, or only in one family.
SOMETIMES = {"report_id", "comment_id", "stop_id", "point_id", "calibration_id", "event_id"}
SOMETIMES |= {"measurand_id", "given_id", "study_id", "damage_id", "loop_id"}
SOMETIMES |= {"proposal_id", "check_id", "pdf_id", "slot_id"}
SOMETIMES |= {"preliminary_id", "cmc_id", "entered_id", "file_id", "plan_id", "area_id"}
SOMETIMES |= {"user_id", "comparison_id"}  # an organisation's, and no round's
# Every page is opened in circulation. Those of these modules are opened again as they change.
AFTER_FINAL = [
    "feedback",
    "follow_up",
    "catalogue",
    "planning.views",
    "overview.views",
    "issuing.views",
    "ringtrial.views",
]
AFTER_DRAFT = [
    "follow_up",
    "issuing",
    "planning.views",
    "overview.views",
    "audit",
    "ringtrial.views",
]


@pytest.fixture(autouse=True)
def _with_nothing_kept_and_nothing_drawn(monkeypatch):
    monkeypatch.setattr(render_cache, "_read", lambda path: None)
    monkeypatch.setattr(render_cache, "_write", lambda path, content: None)
    # What follows only saves time: drawing has no database within reach.
    routes()
    blanks = {plots.plot: blank, plots.drawing: blank, render_pdf: empty, render_docx: empty}
    blanks |= {typeset_layout: empty, with_annexes: empty}
    for module in [each for name, each in sys.modules.items() if name.startswith("ilc.")]:
        for real, stand_in in blanks.items():
            if getattr(module, real.__name__, None) is real:
                monkeypatch.setattr(module, real.__name__, stand_in)
    # The test client would copy the context of every template.
    monkeypatch.setattr(Template, "_render", lambda self, context: self.nodelist.render(context))


def blank(draw, *, caption, alt, **_more):
    return Figure(caption, alt, "<svg/>", 1, 1)


def empty(*_sources):
    return b"empty"


def pages():
    """Every address of the comparisons that answers GET. An invitation's link is no round's."""
    return [
        route
        for route in routes()
        if (route.module.startswith("ilc.") or route.name == "home")
        and "GET" in RULES[route.name].methods
        and "token" not in route.ids
    ]


def asked(client, path):
    """Give the answer's status, and its queries with their lists of values made alike."""
    queries = Counter()

    def count(execute, sql, *more):
        queries[re.sub(r"\((%s, )*%s\)|^SELECT .*?(?= FROM)", "…", sql)] += 1
        return execute(sql, *more)

    with transaction.atomic():
        with connection.execute_wrapper(count):
            status = client.get(path).status_code
        transaction.set_rollback(True)
    return status, queries


def walk(sized, subjects):
    clients = {role: person.client for role, person in sized.people.items()} | {"visitor": Client()}
    counted = {}
    for route in (each for each in pages() if any(word in each.module for word in subjects)):
        if lacking := set(route.ids) - set(sized.ids):
            assert lacking <= SOMETIMES, f"SizedRound needs {lacking} for {route.name}"
            continue
        path = reverse(route.name, kwargs={name: sized.ids[name] for name in route.ids})
        for role in ROLES:
            if RULES[route.name].methods["GET"][role] == LET_IN:
                counted[route.name, role] = asked(clients[role], path)
    return counted


def at_each_stage(kind, size):
    """The site holds this round alone, so that lists of rounds are alike too."""
    counted = {}
    with transaction.atomic():
        sized = SizedRound(kind, size)
        stages = [(None, [""]), (sized.issue_draft, AFTER_DRAFT), (sized.issue_final, AFTER_FINAL)]
        # From the draft on, a sequential round's pages are those of a simultaneous one.
        for move_on, subjects in stages[: 1 if kind == "sequential" else None]:
            if move_on:
                move_on()
            sized.round.refresh_from_db()
            found = walk(sized, subjects)
            counted |= {(*key, sized.round.stage): each for key, each in found.items()}
        transaction.set_rollback(True)
    return counted


@pytest.mark.parametrize("kind", ["calibration", "sequential", "simultaneous"])
def test_no_page_makes_more_queries_in_a_larger_round(db, kind):
    small, large = at_each_stage(kind, 1), at_each_stage(kind, 2)
    grown = {}
    for (route, role, stage), (status, queries) in large.items():
        small_status, fewer = small[route, role, stage]
        assert status == small_status < 500, (route, role, stage)
        if queries.total() > fewer.total():
            more = [sql[:200] for sql in queries - fewer]
            how = f"as {role}, {stage}: {fewer.total()} → {queries.total()} {more}"
            grown.setdefault(route, how)
    assert not grown, "\n".join(f"{route} {how}" for route, how in grown.items())
    answered = {route for (route, _role, _stage), (status, _) in large.items() if status == 200}
    assert len(answered) > len(pages()) / 3


def test_every_page_is_opened_at_a_stage_that_has_its_ids():
    for route in pages():
        if {"report_id", "comment_id"} & set(route.ids):
            assert any(word in route.module for word in AFTER_DRAFT), route.name


def in_loops(size):
    """Every laboratory is in a second loop too, which is a star."""
    with transaction.atomic():
        sized = SizedRound("calibration", size)
        loop = add_loop(sized.staff, "B")
        set_laboratories(sized.staff, loop, [each.participation for each in sized.laboratories])
        appoint_pilot(sized.staff, sized.people["participant"].organisation)
        propose_schedule(sized.staff, loop.number)
        make_star(sized.staff, loop=loop.number)
        announce_schedule(sized.staff, loop.number)
        sized.ids["loop_id"] = loop.id
        counted = walk(sized, ["circulation", "references", "planning.views", "overview", "drift"])
        transaction.set_rollback(True)
    return counted


def test_no_page_makes_more_queries_in_larger_loops(db):
    small, large = in_loops(1), in_loops(2)
    grown = {key: [*(queries - small[key][1])] for key, (_status, queries) in large.items()}
    assert not {
        key: more for key, more in grown.items() if large[key][1].total() > small[key][1].total()
    }
    assert large["ilc:loops", "organiser"][0] == 200
