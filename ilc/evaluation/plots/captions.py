"""The sentences and labels that several plots share."""

from decimal import Decimal

from documents.blocks import Text, rich
from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.wording import SYMBOLS
from ilc.evaluation.formatting import ShownMeasurand, labelled
from ilc.evaluation.plots.scale import score_limits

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
    name = shown.evaluated.score
    return {"En": "Eₙ", "percent": "D (%)"}.get(name, SYMBOLS[name])


def reference_key(shown: ShownMeasurand) -> Text:
    return rich(_("Blue line and band: the %(reference)s with its $U$.") % shown.terms._asdict())


def limits_key(shown: ShownMeasurand, symbol: str = "") -> Text:
    if shown.evaluated.score == "percent":
        tolerance = written(shown.rule.tolerance or Decimal())
        return rich(_("Red lines: $D$ = ±%(limit)s\xa0%%."), limit=tolerance)
    names = {"score": symbol or score_symbol(shown)}
    if len(score_limits(shown)) == 1:
        return rich(_("Red lines: %(score)s = ±1.") % names)
    return rich(_("Dashed lines: %(score)s = ±2. Solid red lines: ±3.") % names)
