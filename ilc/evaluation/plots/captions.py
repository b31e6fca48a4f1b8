"""The sentences and labels that several plots share."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from documents.blocks import Text, rich
from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.wording import SYMBOLS
from ilc.evaluation.formatting import ShownMeasurand, labelled
from ilc.evaluation.plots.scale import Limit, score_limits, usual_limits

_MARKED_UP = {"z": "$z$", "z-prime": "$z$′", "zeta": "$ζ$", "En": "$E_n$", "percent": "$D$"}


def title(shown: ShownMeasurand, what: str, is_ranked: bool = False) -> Text:
    what = _("%(what)s in rising order") % {"what": what} if is_ranked else what
    if shown.planned.nominal is None:
        return labelled(shown.snapshot, f"{what}: {shown.name}", end=".")
    text = _("%(what)s at %(point)s") % {"what": what, "point": shown.where}
    return labelled(shown.snapshot, text, end=".")


def score_symbol(shown: ShownMeasurand) -> str:
    """Give the symbol of the verdict's score, in the markup of `rich`."""
    return _MARKED_UP.get(shown.evaluated.score, "$d$/$U$($d$)")


def score_label(shown: ShownMeasurand) -> str:
    """Give it as plain text, for an axis."""
    return _axis_label(shown.evaluated.score)


def _axis_label(name: str) -> str:
    return {"En": "Eₙ", "percent": "D (%)"}.get(name, SYMBOLS[name])


def reference_key(shown: ShownMeasurand) -> Text:
    return rich(_("Blue line and band: the %(reference)s with its $U$.") % shown.terms._asdict())


def limits_key(shown: ShownMeasurand, symbol: str = "") -> Text:
    if shown.evaluated.score == "percent":
        tolerance = written(shown.rule.tolerance or Decimal())
        return rich(_("Red lines: $D$ = ±%(limit)s\xa0%%."), limit=tolerance)
    return _usual_key(score_limits(shown), symbol or score_symbol(shown))


def _usual_key(limits: Sequence[Limit], symbol: str) -> Text:
    names = {"score": symbol}
    if len(limits) == 1:
        return rich(_("Red lines: %(score)s = ±1.") % names)
    return rich(_("Dashed lines: %(score)s = ±2. Solid red lines: ±3.") % names)


class SharedScale(NamedTuple):
    """One axis for the scores of several measurands."""

    limits: list[Limit]
    label: str
    key: Text
    is_relative: bool = False  # their limits differ, so each score is drawn as a share of its own

    def unit(self, shown: ShownMeasurand) -> float:
        return score_limits(shown)[-1].value if self.is_relative else 1.0


def shared_scale(measurands: Sequence[ShownMeasurand]) -> SharedScale:
    first = measurands[0]
    if any(score_limits(shown) != score_limits(first) for shown in measurands):
        key = _("Red lines: each score’s own limit.")
        return SharedScale([Limit(1, True)], _("Score over its limit"), key, is_relative=True)
    label, symbol = (
        _(" or ").join(sorted({name(shown) for shown in measurands}))
        for name in (score_label, score_symbol)
    )
    return SharedScale(score_limits(first), label, limits_key(first, symbol))


def usual_scale(names: Sequence[str]) -> SharedScale:
    """Give the axis for scores that are known by name only, and share their usual limits."""
    label, symbol = (
        _(" or ").join(sorted(set(map(word, names))))
        for word in (_axis_label, _MARKED_UP.__getitem__)
    )
    limits = usual_limits(names[0])
    return SharedScale(limits, label, _usual_key(limits, symbol))
