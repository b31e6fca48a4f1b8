"""Plot one laboratory's scores. Each kind of score has an axis of its own."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from documents.blocks import Figure, Text, joined, rich
from documents.plots import ALERT, INK, WIDE
from ilc.evaluation.old_plots.marks import WARNING
from ilc.follow_up.chart import Spot, spots_figure
from ilc.follow_up.measured.own import OwnResult
from metrology.scores import as_printed

Slot = tuple[str, Sequence[OwnResult]]

_GRADED = ("z", "zeta")


def _kind(each: OwnResult) -> str:
    name = each.shown.evaluated.score
    return "z" if name == "z-prime" else name


def _spot(each: OwnResult, reach: float) -> Spot:
    y = float(as_printed(each.score.score or 0.0))
    if _kind(each) == "percent":  # each measurand has its own limit
        y /= float(each.shown.case.inputs.rule.tolerance or 1)
    if each.failed:
        return Spot(y, "^" if y > reach else "v" if y < -reach else "x", ALERT, ALERT)
    return Spot(y, "D", WARNING, WARNING) if each.is_signal else Spot(y, "o", INK, INK)


def _labels(slots: Sequence[Slot]) -> tuple[list[str], list[str]]:
    """Put the items of many measurands on a second line, so that more names have room."""
    if len(slots) <= 4 or not all(n == run[0].shown.name != run[0].quantity for n, run in slots):
        return [name for name, _run in slots], []
    items = [name.removesuffix(f", {run[0].quantity}") for name, run in slots]
    return [run[0].quantity for _name, run in slots], items


def _figure(kind: str, slots: Sequence[Slot], title: str, x_label: str) -> Figure:
    results = [each for _label, run in slots for each in run]
    names = {each.shown.evaluated.score for each in results}
    symbol = {
        "z": _(" or ").join(s for n, s in [("z", "z"), ("z-prime", "z′")] if n in names),
        "zeta": "ζ",
        "En": "Eₙ",
        "equivalence": "d/U(d)",
        "percent": _("D over its limit"),
    }[kind]
    limits, reach = ((2, 3), 6.0) if kind in _GRADED else ((1,), 4.0)
    labels, items = _labels(slots)
    spots = [
        (label, [_spot(each, reach) for each in run])
        for label, (_name, run) in zip(labels, slots, strict=True)
    ]
    spots += [("", [])] * (len(spots) // 12)  # room for the last label
    markers = {spot.marker for _label, run in spots for spot in run}
    band = _("Band: %(score)s from −%(limit)d to %(limit)d.")
    key: list[Text] = [
        rich(band % {"score": symbol.replace("Eₙ", "$E_n$"), "limit": limits[0]}),
        _("Red lines: ±3.") if kind in _GRADED else "",
        _("Diamonds: questionable.") if "D" in markers else "",
        _("Crosses: unsatisfactory.") if "x" in markers else "",
        _("Triangles: unsatisfactory, and off the scale.") if markers & {"^", "v"} else "",
    ]
    alt = _("Plot of the laboratory’s scores, as %(score)s. Not satisfactory: %(some)d of %(all)d.")
    alt %= {"score": symbol, "some": sum(each.is_signal for each in results), "all": len(results)}
    words = {"caption": joined([title, *key]), "alt": alt, "x_label": x_label, "y_label": symbol}
    width = WIDE if len(slots) > 2 else WIDE // 2
    return spots_figure(spots, limits, reach, width, items, **words)


def _figures(slots: Sequence[Slot], title: str, x_label: str) -> list[Figure]:
    by_kind: dict[str, list[Slot]] = {}
    for label, results in slots:
        scored = [each for each in results if each.score.verdict]
        for kind in dict.fromkeys(map(_kind, scored)):
            by_kind.setdefault(kind, []).append((label, [r for r in scored if _kind(r) == kind]))
    return [_figure(kind, run, title, x_label) for kind, run in by_kind.items()]


def by_measurand(results: Sequence[OwnResult]) -> list[Figure]:
    slots = [(each.shown.name, [each]) for each in results]
    return _figures(slots, _("Scores by measurand."), _("Measurand"))


def by_round(rounds: Sequence[Slot]) -> list[Figure]:
    title = _("Scores by round, oldest first. A round’s measurands run from left to right.")
    return _figures(rounds, title, _("Round"))
