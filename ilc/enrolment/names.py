"""Keeping laboratories' names away from their codes."""

import re

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.models import User
from documents.values import folded
from ilc.enrolment.models import Participation
from ilc.rounds.models import Round

# Words that many laboratories have in their names, and that ordinary sentences have too.
_COMMON = set(
    "calibration center centre certificate company desk error gmbh institute laboratories "  # noqa: SIM905
    "laboratory limited measurement metrology national quality reference research result "
    "service services standard standards technical test testing that with".split()
)


def _words(text: str) -> list[str]:
    return [folded(word) for word in re.findall(r"\w+", text)]


def laboratories_named(round: Round, text: str) -> list[str]:
    said = f" {' '.join(_words(text))} "
    names = round.participations.values_list("laboratory__name", flat=True) if text else []
    return [name for name in names if _words(name) and f" {' '.join(_words(name))} " in said]


def telling_words(round: Round, text: str) -> list[str]:
    """Find words that are part of a participating laboratory's name, or of a member's."""
    laboratories = round.participations.values("laboratory")
    names = [
        *round.participations.values_list("laboratory__name", flat=True),
        *User.objects.filter(organisations__in=laboratories).values_list("name", flat=True),
    ]
    telling = set(_words(" ".join(names))) - _COMMON - set(_words(round.title))
    return sorted({w for w in re.findall(r"\w{4,}", text) if folded(w) in telling})


def check_printed_reason(round: Round, reason: str) -> None:
    if names := laboratories_named(round, reason):
        refusal = _("The report prints this reason beside the code, so it must not name %(name)s.")
        raise ValidationError({"reason": refusal % {"name": names[0]}})


def check_whose_form(participation: Participation, stated: str) -> None:
    """Refuse another participant's form: the receipt would show its name beside its values."""
    own = folded(str(participation))
    if not (stated := folded(stated)) or stated == own:
        return
    for other in participation.round.participations.select_related("laboratory"):
        name = folded(str(other))
        if name == stated or (len(name) > 3 and name in stated and own not in stated):
            refusal = _("This form is from %(other)s, so it cannot be entered for %(own)s.")
            raise ValidationError(refusal % {"other": other, "own": participation})
