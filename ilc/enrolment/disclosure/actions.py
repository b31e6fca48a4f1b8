"""Choose a round's disclosure. It narrows at once, and widens when every laboratory agrees."""

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from ilc.enrolment.disclosure import consent
from ilc.enrolment.disclosure.wording import KEYS, name_of, stored
from ilc.models.audit import Action
from ilc.models.disclosure import Proposal
from ilc.models.enrolment import Participation
from ilc.models.rounds import BEFORE_FINAL, Disclosure, Round, is_wider
from ilc.rounds.access import COMMENT, RUN, Access
from ilc.rounds.audit.trail import record
from ilc.rounds.revisions import queue_evaluation


def _close(access: Access, proposal: Proposal, reason: str) -> None:
    proposal.is_open = False
    proposal.save(update_fields=["is_open"])
    record(
        access, Action.PROPOSAL_WITHDRAWN, name_of(proposal.disclosure), after={"Reason": reason}
    )
    news = _("The provider has withdrawn its proposal of a wider disclosure.")
    consent.tell(access.round, news, consent.concerned(access.round))


def _check_names_known(round: Round) -> None:
    stand_ins = {"laboratory__name": _("Unnamed laboratory"), "laboratory__members": None}
    if round.imported_from_id and round.participations.filter(**stand_ins).exists():
        refusal = _("The imported table gave codes without names, so there is nobody to name.")
        raise ValidationError({"disclosure": refusal})


def choose_disclosure(access: Access, disclosure: str, message: str = "") -> Proposal | None:
    """Set the disclosure, or where laboratories must agree first, give the proposal put to them.

    `disclosure` is named, coded, scores-only, or blank for coded but scores only wherever the
    reference depends on the date. `message` goes to the laboratories with a proposal.
    """
    with access.changing(RUN, consent.CAN_WIDEN) as round:
        if disclosure not in ["", *KEYS]:
            refusal = _("This must be one of: %(choices)s.") % {"choices": ", ".join(KEYS)}
            raise ValidationError({"disclosure": refusal})
        disclosure, standing = stored(disclosure), consent.open_proposal(round)
        if standing and standing.disclosure == disclosure:
            return standing
        if disclosure == round.disclosure:
            return None
        is_widening = is_wider(disclosure, round.disclosure)
        if not (is_widening or round.is_before_draft):
            refusal = _("A report has been issued, and what it has shown cannot be taken back.")
            raise ValidationError({"disclosure": refusal})
        if disclosure == Disclosure.NAMED:
            _check_names_known(round)
        if standing:
            _close(access, standing, _("Another disclosure was chosen."))
        if not (is_widening and consent.concerned(round).exists()):
            consent.set_disclosure(access, disclosure)
            return None
        proposal = round.proposals.create(disclosure=disclosure, message=message)
        record(access, Action.DISCLOSURE_PROPOSED, name_of(disclosure), after={"Message": message})
        consent.ask(round, proposal, consent.concerned(round))
    return proposal


def _require_open(round: Round, proposal: Proposal) -> None:
    if proposal != consent.open_proposal(round):
        raise ValidationError(_("This proposal is no longer open."))


def withdraw_proposal(access: Access, proposal: Proposal, reason: str) -> None:
    with access.changing(RUN) as round:
        _require_open(round, proposal)
        _close(access, proposal, reason)


def _note_answer(
    access: Access, proposal: Proposal, participation: Participation, agrees: bool, how: str = ""
) -> None:
    answer = {"agrees": agrees, "answered_by": access.user, "answered_at": timezone.now()}
    proposal.answers.update_or_create(participation=participation, defaults=answer)
    after = {"Disclosure": name_of(proposal.disclosure), "Agrees": agrees, "How obtained": how}
    record(access, Action.PROPOSAL_ANSWERED, participation, after=after)


def answer_proposal(
    access: Access, proposal: Proposal, participation: Participation, agrees: bool
) -> None:
    """Agree or decline. The last agreement widens the disclosure, so it cannot be changed."""
    with access.changing(COMMENT) as round:
        _require_open(round, proposal)
        if not (participation in access.own and participation in consent.concerned(round)):
            raise ValidationError(_("This laboratory is not asked."))
        if proposal.answers.filter(participation=participation, agrees=agrees).exists():
            return
        _note_answer(access, proposal, participation, agrees)
        if not agrees:
            news = _("%(name)s does not agree to the wider disclosure.") % {"name": participation}
            consent.tell_organisers(round, news)
        consent.adopt_if_agreed(access, proposal)


def without_accounts(round: Round, proposal: Proposal) -> QuerySet[Participation]:
    """The laboratories that cannot answer on this site, such as those of an imported round."""
    return consent.yet_to_agree(round, proposal).filter(laboratory__members=None)


def record_agreement(access: Access, proposal: Proposal, reason: str) -> None:
    """Record that the laboratories without accounts have agreed. `reason` says how they did."""
    with access.changing(RUN) as round:
        _require_open(round, proposal)
        if not reason.strip():
            raise ValidationError({"reason": _("Say how and when they agreed.")})
        if not (absent := list(without_accounts(round, proposal))):
            raise ValidationError(_("Every laboratory that is awaited can answer for itself."))
        for participation in absent:
            _note_answer(access, proposal, participation, True, reason)
        consent.adopt_if_agreed(access, proposal)


def accept_disclosure(
    access: Access, participation: Participation, disclosure: str | None = None
) -> None:
    """Accept a disclosure that was widened after the laboratory withdrew."""
    with access.changing(COMMENT, BEFORE_FINAL) as round:
        participation.refresh_from_db()
        if not (participation in access.own and participation.awaits_consent):
            raise ValidationError(_("This laboratory has already accepted the disclosure."))
        consent.check_as_shown(round, disclosure)
        consent.note_acceptance(access, participation)
        queue_evaluation(round)
