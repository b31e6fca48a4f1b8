import json
import re

import pytest

from tests.access.rules import LET_IN, RULES, STAFF_ROLES, forms_of_a_report

pytestmark = [pytest.mark.django_db, pytest.mark.xdist_group("walk")]


def _found(secrets, text):
    """A figure counts where a number begins with it, and not in the middle of a time or an id."""
    return [
        secret
        for secret in secrets
        if secret.text in text and re.search(rf"(?<![\w.]){re.escape(secret.text)}", text)
    ]


def _may_see(visit, secret):
    has_joined = (visit.route, visit.outcome) == ("api:accept-invitation", LET_IN)
    if ("adviser" if has_joined else visit.role) in secret.known_to:
        return True
    # It gives a laboratory's own scores, and its place among the other codes.
    is_individual = ":individual-report" in visit.route or visit.route == "provider:case"
    is_report = (RULES[visit.route].is_report or is_individual) and visit.outcome == LET_IN
    return is_report and bool({visit.round, (visit.round, visit.role)} & secret.printed_in)


@pytest.fixture(scope="module")
def sightings(walk):
    secrets = walk.world.secrets
    return [(visit, secret) for visit in walk.visits for secret in _found(secrets, visit.text)]


def test_nobody_can_fetch_what_their_role_never_sees(sightings):
    leaks = [f"{visit} shows {s.what}" for visit, s in sightings if not _may_see(visit, s)]
    assert not leaks, "\n".join(leaks)


def test_no_mail_tells_its_reader_what_their_role_never_sees(walk):
    told = [(role, s) for role, text in walk.mails for s in _found(walk.world.secrets, text)]
    assert not [f"{role} is told {s.what}" for role, s in told if role not in s.known_to]
    assert ("participant", "participant's result (dated)") in [(role, s.what) for role, s in told]
    assert {"reference", "adviser"} < {role for role, _text in walk.mails}


def test_the_search_finds_every_secret_where_it_may_be_shown_and_reads_every_format(
    walk, sightings
):
    seen = {secret for _visit, secret in sightings}
    # Only the public report of the plain round is visited, so some of its secrets show nowhere.
    unseen = [s.what for s in walk.world.secrets if s not in seen and "(plain)" not in s.what]
    assert not unseen
    formats = {"html", "json", "pdf", "xlsx", "svg", "docx", "bundle"}
    assert {visit.format for visit, _s in sightings} >= formats


def test_each_form_of_a_report_holds_other_codes_scores_but_results_only_if_they_hide_the_date(
    sightings,
):
    for route in forms_of_a_report():
        read = {s.what for v, s in sightings if (v.route, v.role) == (route, "participant")}
        assert "other_participant's U (simultaneous)" in read, route
        assert "other_participant's U (sequential)" in read, route
        assert "other_participant's result (plain)" in read, route
        # A round that depends on the dates has no bundle for its readers.
        assert ("other_participant's En (dated)" in read) != route.endswith(":bundle"), route
        assert "other_participant's result (dated)" not in read


def test_a_preliminary_report_shows_its_laboratory_the_reference_and_nothing_of_another(sightings):
    shown = [(v, s.what) for v, s in sightings if v.round == "preliminary"]
    for route in ("ilc:preliminary-report", "ilc:preliminary-pdf", "api:preliminary-report"):
        read = {what for v, what in shown if (v.route, v.role) == (route, "participant")}
        assert {"reference (preliminary)", "participant's figure (preliminary)"} <= read, route
        assert not [what for what in read if what.startswith("other_participant")], route
    knowing = {v.role for v, what in shown if what == "reference (preliminary)"}
    assert knowing == {*STAFF_ROLES, "participant"}


def test_only_the_staffs_bundle_dates_a_code(sightings):
    dating = {
        (v.route, v.role) for v, s in sightings if v.format == "bundle" and "'s date" in s.what
    }
    assert {route.partition(":")[2] for route, _role in dating} == {"complete-bundle"}
    assert {role for _route, role in dating} == STAFF_ROLES


def test_a_report_orders_its_codes_neither_by_name_nor_by_enrolment(walk):
    visit = next(
        v for v in walk.visits if (v.route, v.outcome, v.round) == ("api:report", LET_IN, "dated")
    )
    outcome = json.JSONDecoder().raw_decode(visit.text)[0]["outcome"]
    assert [each["code"] for each in outcome["codes"]] == ["HX77", "QX77", "ZX77"]
    assert [each["code"] for each in outcome["scores"]] == ["QX77", "ZX77"]
