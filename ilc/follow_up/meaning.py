"""What a laboratory's scores mean, in words. Each sentence names the points that it holds for."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from documents.blocks import Text, joined, rich
from documents.notation import written
from ilc.follow_up.scores import OwnScore
from metrology.rounding import round_half_away, round_up

_LONGEST_LIST = 160  # characters; beyond it the points are counted, and the table names them


def _sentences(scores: list[OwnScore], wording: Callable[[OwnScore], str]) -> list[Text]:
    by_wording: dict[str, list[str]] = {}
    for each in scores:
        by_wording.setdefault(wording(each), []).append(each.point.name)
    by_wording.pop("", None)

    def where(names: list[str]) -> str:
        if len(names) == len(scores) > 1:
            return _("At every point scored:")
        if len(names) > 1 and sum(map(len, names)) > _LONGEST_LIST:
            return _("At %(count)d points:") % {"count": len(names)}
        between = "; " if any("," in name for name in names) else ", "
        return _("At %(points)s:") % {"points": between.join(names)}

    return [joined([where(names), rich(text)]) for text, names in by_wording.items()]


def _on_a_pass(each: OwnScore) -> str:
    if each.failed:
        return ""
    return {
        "strong": _("satisfactory, with strong power. The result supports the reported $U$."),
        "limited": _(
            "satisfactory, with limited power. The result supports the reported $U$ only in part, "
            "since $U_ref$ is not small beside it."
        ),
        "weak": _(
            "satisfactory, with weak power. The result agrees with the reference value, but does "
            "not confirm the reported $U$, since $U_ref$ is as large or larger."
        ),
    }[each.score.power]


def _on_a_fail(each: OwnScore) -> Text:
    point, needed = each.point, each.score.U_needed or 0.0
    text = _(
        "At %(point)s: unsatisfactory. The deviation is more than the uncertainties explain. A $U$ "
        "of %(needed)s would have passed, against the %(reported)s reported."
    )
    figures = {"needed": round_up(needed, point.places), "reported": each.score.U}
    if each.score.U_at_k2:
        text = _(
            "At %(point)s: unsatisfactory. The deviation is more than the uncertainties explain. "
            "At $k$\xa0=\xa02, a $U$ of %(needed)s would have passed, and yours is %(reported)s."
        )
        figures["reported"] = round_half_away(each.score.U_at_k2, point.places)
    unit = f"×\xa0{point.unit}" if point.exponent else point.unit
    shown = {k: f"{written(point.reported(U))}\xa0{unit}".strip() for k, U in figures.items()}
    return rich(text, point=point.name, **shown)


def on_verdicts(scores: list[OwnScore]) -> list[Text]:
    return [*(_on_a_fail(each) for each in scores if each.failed), *_sentences(scores, _on_a_pass)]


def _on_cmc(each: OwnScore) -> str:
    if each.against_cmc is None:
        return _("no CMC was stated, so $U$ is not compared with one.")
    if each.against_cmc == "below":
        return _("$U$ is below the stated CMC, which is not allowed under accreditation.")
    if each.against_cmc == "above":
        return _("$U$ is above the stated CMC, so the round did not test the CMC.")
    if each.failed:
        return _("$U$ equals the stated CMC, and the result does not support that CMC.")
    if each.score.power == "weak":
        return _("$U$ equals the stated CMC, but the power is too weak to confirm it.")
    return _("$U$ equals the stated CMC, so the round tested the CMC, as far as its power allows.")


def on_cmc(scores: list[OwnScore], is_ticked: bool) -> list[Text]:
    """`is_ticked`: the results came with the statement that their U is the CMC."""
    sentences = _sentences(scores, _on_cmc)
    if is_ticked and any(each.against_cmc != "equal" for each in scores):
        text = _(
            "The results were marked as being at the CMC, but the CMC stated for them differs."
        )
        sentences.append(text)
    if any(each.cmc and each.score.k != 2 for each in scores):
        text = _("$U$ is compared with the CMC as reported, also where $k$ is not 2.")
        sentences.append(rich(text))
    return sentences
