"""Nobody may both take part and see what participants must not, but the provider as the pilot."""

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.models import Organisation, User
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round
from ilc.rounds.access import enrolled, staff_of


def _refuse(people: set[User]) -> None:
    if people:
        raise ValidationError(
            _(
                "%(names)s cannot both belong to a participating laboratory and be this round's "
                "organiser, evaluator or reference laboratory, who see the reference values."
            )
            % {"names": ", ".join(sorted(person.name for person in people))}
        )


def check_not_a_second(round: Round, laboratory: Organisation | None = None) -> None:
    """Keep others out of a bilateral, whose laboratory was promised a report of its own."""
    if round.is_bilateral and enrolled().filter(round=round).exclude(laboratory=laboratory):
        raise ValidationError(_("A bilateral is for one laboratory, and takes no other."))


def check_may_participate(round: Round, laboratory: Organisation, is_pilot: bool = False) -> None:
    check_not_a_second(round, laboratory)
    if laboratory == round.reference_laboratory:
        raise ValidationError(_("The reference laboratory cannot also be a participant."))
    insiders = set() if is_pilot and laboratory == round.provider else set(staff_of(round))
    if round.reference_laboratory:
        insiders.update(round.reference_laboratory.members.all())
    _refuse(insiders.intersection(laboratory.members.all()))


def _refuse_members(participations: QuerySet[Participation], people: set[User]) -> None:
    members = User.objects.filter(organisations__in=participations.values("laboratory"))
    _refuse(people.intersection(members))


def check_may_see_reference(round: Round, people: set[User]) -> None:
    _refuse_members(enrolled().filter(round=round), people)


def check_may_be_staff(round: Round, person: User) -> None:
    others = enrolled().filter(round=round).exclude(is_pilot=True, laboratory=round.provider_id)
    _refuse_members(others, {person})
