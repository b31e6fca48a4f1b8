"""A round's disclosure, and proposals to widen it."""

from typing import Any

from rest_framework import serializers

from ilc.enrolment.disclosure import actions, consent
from ilc.enrolment.disclosure.answers import answers_in_sight
from ilc.enrolment.disclosure.forms import AgreementForm, DisclosureForm
from ilc.enrolment.disclosure.wording import KEYS, in_effect, key_of, statement
from ilc.models.disclosure import Proposal
from ilc.models.enrolment import Participation
from ilc.models.rounds import Disclosure, Round
from ilc.rounds.access import COMMENT, READ_PLAN, RUN, Access
from ilc.rounds.operations import ReasonSerializer, on_round
from web.api.fields import Choice, Input, Output, text_like

_CHOSEN = "`automatic` is coded, but scores only wherever the reference depends on the date."
_PROPOSALS = {"proposal": lambda access: access.round.proposals}


def described(round: Round, disclosure: str) -> dict[str, object]:
    return {
        "chosen": key_of(disclosure),
        "in_effect": in_effect(round, disclosure),
        "statement": statement(round, disclosure),
    }


def shown_disclosure_field() -> Choice:
    text = "The disclosure that you accept, as `chosen` gives it. Refused if the round's is wider."
    return Choice(KEYS, required=False, help_text=text)


class AnnouncedDisclosureSerializer(Output):
    chosen = Choice(KEYS, help_text=_CHOSEN)
    in_effect = Choice(Disclosure.values, help_text="By the plan as it was announced.")
    statement = serializers.CharField(help_text="What the reports show, in words.")


class ProposalAnswerSerializer(Output):
    participation = serializers.UUIDField(source="participation.id")
    agrees = serializers.BooleanField(allow_null=True, help_text="Null while it is awaited.")


class ProposalSerializer(AnnouncedDisclosureSerializer):
    id = serializers.UUIDField()
    message = serializers.CharField(allow_blank=True)
    answers = ProposalAnswerSerializer(many=True, help_text="All for the staff, or your own.")


class DisclosureSerializer(AnnouncedDisclosureSerializer):
    proposal = ProposalSerializer(allow_null=True, help_text="Of a wider one, while it is open.")


class DisclosureChoiceSerializer(Input):
    disclosure = Choice(KEYS, help_text=_CHOSEN)
    message = text_like(DisclosureForm, "message")


class ConsentSerializer(Input):
    agrees = serializers.BooleanField()


class AgreementSerializer(Input):
    reason = text_like(AgreementForm, "reason", help_text="How and when they agreed.")


class DisclosureAcceptanceSerializer(Input):
    disclosure = shown_disclosure_field()


def _shown(access: Access) -> dict[str, object]:
    round, proposed = access.round, None
    if proposal := consent.open_proposal(round):
        proposed = described(round, proposal.disclosure) | {
            "id": proposal.id,
            "message": proposal.message,
            "answers": answers_in_sight(access, proposal),
        }
    return described(round, round.disclosure) | {"proposal": proposed}


@on_round(READ_PLAN, gives=DisclosureSerializer)
def read_disclosure(access: Access) -> dict[str, object]:
    """Read what the reports show of each laboratory, and any proposal to show more."""
    return _shown(access)


@on_round(RUN, takes=DisclosureChoiceSerializer, gives=DisclosureSerializer)
def choose_disclosure(access: Access, body: Any) -> dict[str, object]:
    """Choose the disclosure.

    For the organiser. A narrower one holds at once, until the first report. Once laboratories take
    part, a wider one becomes a `proposal`, and holds when all of them have agreed.
    """
    actions.choose_disclosure(access, **body)
    return _shown(access)


@on_round(COMMENT, _PROPOSALS, takes=ConsentSerializer, gives=DisclosureSerializer)
def answer_proposal(
    access: Access, participation: Participation, proposal: Proposal, body: Any
) -> dict[str, object]:
    """Agree to a wider disclosure, or decline it.

    For the laboratory. The answer can be changed while the proposal is open.
    """
    actions.answer_proposal(access, proposal, participation, **body)
    return _shown(access)


@on_round(RUN, _PROPOSALS, takes=ReasonSerializer, gives=DisclosureSerializer)
def withdraw_proposal(access: Access, proposal: Proposal, body: Any) -> dict[str, object]:
    """Withdraw the proposal of a wider disclosure.

    For the organiser.
    """
    actions.withdraw_proposal(access, proposal, **body)
    return _shown(access)


@on_round(RUN, _PROPOSALS, takes=AgreementSerializer, gives=DisclosureSerializer)
def record_agreement(access: Access, proposal: Proposal, body: Any) -> dict[str, object]:
    """Record that the laboratories without accounts have agreed to a proposal.

    For the organiser, as in an imported round. A laboratory with an account answers for itself.
    """
    actions.record_agreement(access, proposal, **body)
    return _shown(access)


@on_round(COMMENT, takes=DisclosureAcceptanceSerializer, gives=DisclosureSerializer)
def accept_disclosure(access: Access, participation: Participation, body: Any) -> dict[str, object]:
    """Accept a disclosure that was widened after your laboratory withdrew.

    Until then the reports do not name it, and it cannot be reinstated.
    """
    actions.accept_disclosure(access, participation, **body)
    return _shown(access)
