"""The answers to an open proposal as one user may see them, and the steps that they call for."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ilc.enrolment.disclosure import consent
from ilc.models.disclosure import Proposal
from ilc.models.enrolment import Participation
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.next_step import Step


class Answer(NamedTuple):
    participation: Participation
    agrees: bool | None  # None while it is awaited


def answers_in_sight(access: Access, proposal: Proposal) -> list[Answer]:
    """The staff see every laboratory's, and a laboratory its own."""
    if not access.may(SEE_SUBMISSIONS):
        return []
    given = dict(proposal.answers.values_list("participation", "agrees"))
    asked = access.participations().filter(id__in=consent.concerned(access.round))
    return [Answer(each, given.get(each.id)) for each in asked]


def proposal_steps(access: Access) -> Iterator[Step]:
    round = access.round
    if round.is_named or not (access.runs or access.own):
        return
    if not (proposal := consent.open_proposal(round)):
        return
    answers = answers_in_sight(access, proposal)
    awaited = sum(each.agrees is None for each in answers)
    if not access.is_staff:
        if awaited:
            text = _("The provider proposes that the reports show more of each laboratory.")
            yield Step(round, text, _("Agree or decline"), "disclosure", is_awaited=True)
    elif access.runs and any(each.agrees is False for each in answers):
        text = _("A laboratory does not agree to the wider disclosure.")
        yield Step(round, text, _("See the answers"), "disclosure")
    elif access.runs:
        text = ngettext(
            "%(count)d laboratory has yet to answer your proposal of a wider disclosure.",
            "%(count)d laboratories have yet to answer your proposal of a wider disclosure.",
            awaited,
        )
        yield Step(round, text % {"count": awaited}, _("See answers"), "disclosure", waiting=True)
