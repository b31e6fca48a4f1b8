"""Who has agreed to what. Call these within a change that has locked the round."""

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import User
from accounts.organisations import managers_of
from ilc.enrolment.disclosure.wording import name_of, statement, stored
from ilc.models.audit import Action
from ilc.models.disclosure import Proposal
from ilc.models.enrolment import Participation
from ilc.models.rounds import BEFORE_DRAFT, Disclosure, Round, Stage, is_wider
from ilc.rounds.access import Access, enrolled
from ilc.rounds.audit.trail import record
from ilc.rounds.revisions import queue_evaluation
from web.links import site_link

Status = Participation.Status
# Laboratories may agree to be named once they have seen a draft.
CAN_WIDEN = (*BEFORE_DRAFT, Stage.DRAFT_ISSUED)


def members_of(participations: QuerySet[Participation]) -> QuerySet[User]:
    return User.objects.filter(organisations__in=participations.values("laboratory"))


def concerned(round: Round) -> QuerySet[Participation]:
    """The laboratories that must agree to a wider disclosure. The provider's does by proposing.

    One that withdrew before any report has no results in one, and keeps its bare code.
    """
    others = enrolled().filter(round=round).exclude(laboratory=round.provider_id)
    return others.exclude(status=Status.WITHDRAWN) if round.is_before_draft else others


def open_proposal(round: Round) -> Proposal | None:
    return round.proposals.filter(is_open=True).first() if round.stage in CAN_WIDEN else None


def yet_to_agree(round: Round, proposal: Proposal) -> QuerySet[Participation]:
    agreed = proposal.answers.filter(agrees=True).values("participation")
    return concerned(round).exclude(id__in=agreed)


def check_as_shown(round: Round, shown: str | None) -> None:
    if shown is not None and is_wider(round.disclosure, stored(shown)):
        text = _("The disclosure is wider than the one that you saw. Read it again: %(statement)s")
        raise ValidationError(text % {"statement": statement(round)})


def note_acceptance(access: Access, participation: Participation) -> None:
    participation.accepted_disclosure = access.round.disclosure
    participation.save(update_fields=["accepted_disclosure"])
    accepted = {"Disclosure": statement(access.round)}
    record(access, Action.DISCLOSURE_ACCEPTED, participation, after=accepted)


def check_accepted(participation: Participation) -> None:
    if participation.awaits_consent:
        text = _(
            "The disclosure has been widened since %(name)s accepted it. The laboratory has been "
            "told, and must first accept the new one."
        )
        raise ValidationError(text % {"name": participation})


def ask(round: Round, proposal: Proposal, participations: QuerySet[Participation]) -> None:
    notify(
        members_of(participations),
        "disclosure_proposed",
        round,
        proposal=proposal,
        proposed=statement(round, proposal.disclosure),
        link=site_link("ilc:disclosure", round.id),
    )


def tell(round: Round, news: str, participations: QuerySet[Participation]) -> None:
    """Mail laboratories. An applicant cannot open the round's own pages."""
    if round.stage == Stage.PLANNED:
        return
    on_round = members_of(participations.exclude(code=""))
    applicants = members_of(participations.filter(code=""))
    for people, page in [(on_round, "ilc:disclosure"), (applicants, "ilc:announcement")]:
        notify(people, "disclosure", round, news=news, link=site_link(page, round.id))


def tell_organisers(round: Round, news: str) -> None:
    link = site_link("ilc:disclosure", round.id)
    notify(managers_of(round.provider), "disclosure", round, news=news, link=link)


def set_disclosure(access: Access, disclosure: str) -> None:
    """Store a disclosure that needs no more agreement, and tell the laboratories."""
    round, everyone = access.round, access.round.participations.exclude(status=Status.DECLINED)
    before = {"Disclosure": name_of(round.disclosure), "Deviations": round.shows_deviations}
    if is_wider(disclosure, round.disclosure):
        agreeing = concerned(round) | round.participations.filter(laboratory=round.provider_id)
        news = _("Every laboratory that takes part has agreed, so the disclosure is now wider.")
    else:
        # So that a later widening asks afresh.
        wider = [each for each in ["", *Disclosure.values] if is_wider(each, disclosure)]
        agreeing = round.participations.filter(accepted_disclosure__in=wider)
        news = _("The provider has narrowed the disclosure.")
    agreeing.update(accepted_disclosure=disclosure)
    round.disclosure = disclosure
    if disclosure == Disclosure.SCORES_ONLY:
        round.shows_deviations = False
    round.save(update_fields=["disclosure", "shows_deviations"])
    after = {"Disclosure": name_of(disclosure), "Deviations": round.shows_deviations}
    record(access, Action.DISCLOSURE_CHANGED, round, before, after)
    queue_evaluation(round)
    behind = [each.id for each in everyone if each.awaits_consent]
    tell(round, news, everyone.exclude(id__in=behind))
    if behind:
        news = _(
            "The laboratories that take part have agreed to a wider disclosure. It does not apply "
            "to yours, which can take part only if it accepts it too."
        )
        tell(round, news, everyone.filter(id__in=behind))


def adopt_if_agreed(access: Access, proposal: Proposal) -> None:
    if not yet_to_agree(access.round, proposal).exists():
        proposal.is_open = False
        proposal.save(update_fields=["is_open"])
        set_disclosure(access, proposal.disclosure)
        tell_organisers(access.round, _("Every laboratory has agreed to the wider disclosure."))


def follow_status(access: Access, participation: Participation) -> None:
    """Ask a laboratory that joins while a proposal is open, and wait for none that leaves."""
    if proposal := open_proposal(access.round):
        if participation.is_active:
            asked = yet_to_agree(access.round, proposal).filter(id=participation.id)
            ask(access.round, proposal, asked)
        adopt_if_agreed(access, proposal)
