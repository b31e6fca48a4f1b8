"""The demo's organisations and accounts, and shorthands for acting as them. None is real."""

from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any

from accounts.models import Membership, Organisation, User
from accounts.organisations import create_account, register_organisation
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.models.enrolment import Participation, Role
from ilc.models.rounds import Round
from ilc.rounds.access import Access, access_in
from ringtrial.demo.sign_in import demo_email

_LABORATORIES = 12


@dataclass(frozen=True)
class Member:
    user: User
    organisation: Organisation

    def on(self, round: Round) -> Access:
        return access_in(round, self.user)


@dataclass(frozen=True)
class Cast:
    organiser: Member
    reference: Member
    evaluator: User
    adviser: User
    laboratories: list[Member]  # the first is the one behind the Participant button
    colleague: User  # a second member of that laboratory


def _member(key: str, person: str, organisation: str, **details: Any) -> Member:
    user = create_account(demo_email(key), person, None, is_site_administrator=key == "organiser")
    details = {"country": "SE", "accreditation_body": "Demo accreditation body"} | details
    return Member(user, register_organisation(user, name=organisation, **details))


def _laboratory(number: int) -> Member:
    letter = ascii_uppercase[number]
    return _member(
        "participant" if letter == "A" else f"laboratory-{letter.lower()}",
        f"Quality desk {letter}",
        f"Laboratory {letter}",
        country=["SE", "FI", "NO", "DK"][number % 4],
        address=f"{number + 1} Sample Road\n000 00 Example Town",
    )


def more_laboratories(count: int) -> list[Member]:
    return [_laboratory(_LABORATORIES + number) for number in range(count)]


def create_cast() -> Cast:
    cast = Cast(
        organiser=_member(
            "organiser",
            "Demo organiser",
            "Demo Proficiency Testing",
            is_provider=True,
            address="1 Example Street\n000 00 Example Town",
            email="office@demo.example",
        ),
        reference=_member(
            "reference",
            "Demo reference desk",
            "Demo Reference Laboratory",
            address="2 Example Street\n000 00 Example Town",
        ),
        evaluator=create_account(demo_email("evaluator"), "Demo evaluator", None),
        adviser=create_account(demo_email("adviser"), "Demo adviser", None),
        laboratories=[_laboratory(number) for number in range(_LABORATORIES)],
        colleague=create_account(demo_email("colleague"), "Technical manager A", None),
    )
    Membership.objects.create(user=cast.colleague, organisation=cast.laboratories[0].organisation)
    return cast


def appoint_team(cast: Cast, round: Round, with_reference: bool = True) -> None:
    access = cast.organiser.on(round)
    for user, role in [(cast.evaluator, Role.EVALUATOR), (cast.adviser, Role.ADVISER)]:
        accept_invitation(user, invite(access, user.email, role))
    if with_reference:
        invitation = invite(access, cast.reference.user.email, Role.REFERENCE)
        accept_invitation(cast.reference.user, invitation, cast.reference.organisation)


def enrol(cast: Cast, round: Round, laboratory: Member, code: str = "") -> Participation:
    participation = apply_to_round(laboratory.user, round, laboratory.organisation)
    accept_laboratory(cast.organiser.on(round), participation, code)
    return participation
