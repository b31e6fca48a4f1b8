"""What a round calls its items and measurands, and their names in messages."""

from collections.abc import Sequence
from typing import cast

from django.utils.translation import gettext as _

from ilc.core.plan import Plan, RoundKind
from ilc.evaluation.terms import terms_of
from ilc.models.measurands import Measurand
from ilc.models.rounds import Round

_MOST_NAMED = 5


def nouns(round: Round) -> dict[str, str]:
    """Give the words to fill into a message: artefact or item, point or measurand."""
    terms = terms_of(Plan(kind=cast(RoundKind, round.kind)))
    return {
        "item": terms.artefact,
        "items": terms.artefacts,
        "measurand": terms.measurand,
        "measurands": terms.measurands,
        "reference": terms.reference,
    }


def listed(names: Sequence[str]) -> str:
    shown, more = "; ".join(names[:_MOST_NAMED]), len(names) - _MOST_NAMED
    if more <= 0:
        return shown
    return _("%(names)s and %(count)d more") % {"names": shown, "count": more}


def places(measurands: Sequence[Measurand]) -> str:
    return listed([f"{each.artefact}, {each}" for each in measurands])
