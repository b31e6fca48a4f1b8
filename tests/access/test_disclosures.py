"""What a key comparison with a pilot, two loops and a link shows under each disclosure."""

import json

import pytest
from django.core import mail
from django.db import transaction
from msgspec.structs import replace

from documents.blocks import Figure, Pair, Table
from documents.blocks import walk as blocks_in
from ilc.core.evaluate import evaluate
from ilc.reports.document import compose
from ilc.reports.scores_api import printed_outcome
from tests.access.key_comparison import LOOPS, walk_key_comparison
from tests.access.reading import text_of
from tests.access.rules import LET_IN, forms_of_a_report
from tests.access.test_leaks import _found, _may_see
from tests.api.caller import check_response

pytestmark = [pytest.mark.django_db, pytest.mark.slow, pytest.mark.xdist_group("disclosures")]
UNNAMED = pytest.mark.parametrize("disclosure", ["coded", "scores-only"])


@pytest.fixture(scope="module")
def walked(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        mail.outbox.clear()
        found = walk_key_comparison()
        transaction.set_rollback(True)
    return found


def test_the_pilots_people_are_met_as_the_rules_say(walked):
    walk, _play, _snapshots = walked
    wrong = [f"{v}, not {v.expected}" for v in walk.visits if v.outcome != v.expected]
    assert not wrong, "\n".join(wrong)
    assert not [str(v) for v in walk.visits if v.written and v.expected != LET_IN]
    for exchange in walk.exchanges:
        check_response(*exchange)


def test_nobody_fetches_or_is_mailed_more_than_the_disclosure_allows(walked):
    walk, _play, _snapshots = walked
    secrets = walk.world.secrets
    seen = [(visit, secret) for visit in walk.visits for secret in _found(secrets, visit.text)]
    leaks = [f"{v} ({v.round}) shows {s.what}" for v, s in seen if not _may_see(v, s)]
    told = [(role, s) for role, text in walk.mails for s in _found(secrets, text)]
    leaks += [f"{role} is told {s.what}" for role, s in told if role not in s.known_to]
    assert not leaks, "\n".join(leaks)
    # The search finds them in each form of a named report.
    for route in forms_of_a_report():
        read = {
            s.what for v, s in seen if (v.route, v.role, v.round) == (route, "visitor", "named")
        }
        wanted = {"colleague's date 4", "other_participant's explanation", "leaver's name"}
        assert wanted | {"other_participant's result 596.173"} <= read, route


def _lines(snapshot):
    """Give each table row with its group, and the words of each plot."""
    for block in blocks_in(compose(snapshot).sections):
        for part in (block.table, block.figure) if isinstance(block, Pair) else [block]:
            if isinstance(part, Table):
                for row in part.rows:
                    yield " ".join([str(part.caption), row.group, *(c.text for c in row.cells)])
            elif isinstance(part, Figure):
                yield f"{part.caption} {part.alt} {text_of(part.svg.encode())[1]}"


@pytest.mark.parametrize("disclosure", ["named", "coded", "scores-only"])
def test_a_code_stands_beside_a_name_a_loop_or_a_date_in_a_named_report_alone(walked, disclosure):
    _walk, play, snapshots = walked
    coded = [x for x in _lines(snapshots[disclosure]) if any(c in x for c in play.codes.values())]
    telling = ["Metrology", "First Provider", "2019", *LOOPS, *LOOPS.values(), "ilot"]
    found = {word for word in telling for line in coded if word in line}
    assert coded and (
        found >= {"Metrology", "2019", *LOOPS} if disclosure == "named" else not found
    )


@UNNAMED
def test_the_api_gives_every_other_code_the_same_shape(walked, disclosure):
    walk, play, _snapshots = walked
    wanted = ("api:report", disclosure, LET_IN)
    visits = [v for v in walk.visits if (v.route, v.round, v.outcome) == wanted]
    assert {v.role for v in visits} == {"participant", "colleague", "adviser", "visitor"}
    for visit in visits:
        report = json.JSONDecoder().raw_decode(visit.text)[0]
        outcome, own = report["outcome"], play.codes.get(visit.role)
        codes = [each | {"code": ""} for each in outcome["codes"] if each["code"] != own]
        assert len(codes) >= 3 and all(each == codes[0] for each in codes)
        others = [each for each in outcome["results"] if each["code"] != own]
        hidden = ["measurements", "value", "U", "reference", "U_reference"]
        assert {each[key] for each in others for key in hidden} == {None}
        assert not report["pilot"]["measurements"]


@UNNAMED
def test_the_report_is_the_same_whichever_code_is_the_pilot(walked, disclosure):
    _walk, play, snapshots = walked
    snapshot = snapshots[disclosure]
    inputs = snapshot.evaluation.inputs
    other = [replace(x, is_pilot=x.code == play.codes["leaver"]) for x in inputs.laboratories]
    evaluation = evaluate(replace(inputs, laboratories=other))
    assert compose(replace(snapshot, evaluation=evaluation)) == compose(snapshot)
    assert printed_outcome(evaluation, set()) == printed_outcome(snapshot.evaluation, set())
