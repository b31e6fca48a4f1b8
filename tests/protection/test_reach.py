"""Pages find a user's rounds and reports by their standing, and the API by one query."""

from itertools import product

from django.contrib.auth.models import AnonymousUser

from accounts.models import Membership, Organisation
from ilc.enrolment.actions import apply_to_round
from ilc.models.reports import Report
from ilc.planning.actions import create_round
from ilc.rounds.access import accesses_of, report_to_read, reports_for, rounds_of
from tests.cast import Person


def test_pages_and_the_api_reach_the_same_rounds_and_reports(scene):
    provider = scene.organiser.organisation
    applicant, stranger, member = Person("new", "New"), Person("other", "Other"), Person("member")
    apply_to_round(applicant.user, scene.round, applicant.organisation)
    Membership.objects.create(organisation=provider, user=member.user)
    create_round(scene.organiser.user, provider, title="Unpublished", identifier="U-1")
    report = scene.circulate().draft()
    staff, others = [scene.organiser, scene.evaluator], [scene.adviser, scene.reference, scene.beta]

    for is_strict, is_public in product([False, True], repeat=2):
        Organisation.objects.filter(id=provider.id).update(requires_second_factor=is_strict)
        Report.objects.update(is_public=is_public)
        on_round = others if is_strict else staff + others
        for person in [*staff, *others, applicant, stranger, member]:
            user = person.user
            reached = [access.round for access in accesses_of(user) if access.roles]
            assert reached == list(rounds_of(user))
            assert (scene.round in reached) == (person in on_round)
            found, access = report_to_read(user, scene.round.id, report.id)
            assert found == reports_for(user).first()
            assert bool(found) == (is_public or person in on_round)
            assert bool(access) == (person in on_round)
        found, access = report_to_read(AnonymousUser(), scene.round.id, report.id)
        assert (bool(found), access) == (is_public, None)


def test_a_report_is_not_found_under_another_round(scene):
    user, provider = scene.organiser.user, scene.organiser.organisation
    other = create_round(user, provider, title="Other", identifier="O-1")
    assert report_to_read(user, other.id, scene.circulate().draft().id) == (None, None)
