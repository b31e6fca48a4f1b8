"""Nobody may both take part and see what participants must not."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.models import Organisation, User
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


def check_may_participate(round: Round, laboratory: Organisation) -> None:
    if laboratory == round.reference_laboratory:
        raise ValidationError(_("The reference laboratory cannot also be a participant."))
    insiders = set(staff_of(round))
    if round.reference_laboratory:
        insiders.update(round.reference_laboratory.members.all())
    _refuse(insiders.intersection(laboratory.members.all()))


def check_may_see_reference(round: Round, people: set[User]) -> None:
    laboratories = enrolled().filter(round=round).values("laboratory")
    _refuse(people.intersection(User.objects.filter(organisations__in=laboratories)))
