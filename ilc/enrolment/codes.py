"""Confidential codes, and keeping names away from them."""

import re
import secrets

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.rounds.models import Round

# No I or O to mistake for digits, and no E for a spreadsheet to take as an exponent.
_LETTERS = "ABCDFGHJKLMNPQRSTUVWXYZ"


def draw_code(round: Round) -> str:
    """Draw an unused code, such as K47, that says nothing of the order of enrolment."""
    taken = set(round.participations.values_list("code", flat=True))
    lowest = 10 if len(taken) < 1500 else 1000
    while True:
        code = f"{secrets.choice(_LETTERS)}{lowest + secrets.randbelow(9 * lowest)}"
        if code not in taken:
            return code


def laboratories_named(round: Round, text: str) -> list[str]:
    text = " ".join(text.casefold().split())
    names = round.participations.values_list("laboratory__name", flat=True) if text else []
    return [
        name
        for name in names
        if name.casefold() in text
        and re.search(rf"(?<!\w){re.escape(name.casefold())}(?!\w)", text)
    ]


def check_printed_reason(round: Round, reason: str) -> None:
    if names := laboratories_named(round, reason):
        refusal = _("The report prints this reason beside the code, so it must not name %(name)s.")
        raise ValidationError({"reason": refusal % {"name": names[0]}})
