"""What a laboratory's scores mean, in words."""

from collections.abc import Callable, Iterator

from django.utils.translation import gettext as _

from documents.blocks import Text, joined, rich
from documents.notation import written
from ilc.core.wording import grade_names
from ilc.evaluation.old_plots.scale import score_symbol
from ilc.follow_up.measured.own import OwnResult
from ilc.reports.sections.limits import is_marked_down
from ilc.reports.sections.phrases import named
from ilc.studies.outcome import fails
from metrology.consensus import WEIGHTED
from metrology.scores import as_printed, grade_of

_MOST_EXPLAINED = 20


def worst_first(results: list[OwnResult]) -> list[OwnResult]:
    return sorted(
        results, key=lambda each: (not (each.failed or each.is_contradicted), not each.is_signal)
    )


def _on_a_signal(each: OwnResult) -> Text:
    shown, score = each
    assigned = shown.evaluated.assigned
    assert assigned and score.verdict and score.score is not None and score.value is not None
    lead = _("%(measurand)s: %(verdict)s, with") % {
        "measurand": shown.name,
        "verdict": grade_names()[score.verdict],
    }
    figure = written(as_printed(score.score)) + "\xa0%" * (shown.evaluated.score == "percent")
    side = _("It counts as %(x)s, against an assigned value of %(assigned)s.")
    if not each.measured.censored:
        side = _("The result is %(x)s, against an assigned value of %(assigned)s.")
    side %= {"x": shown.with_unit(score.value), "assigned": shown.with_unit(assigned.value)}
    stated = rich(score_symbol(shown) + "\xa0=\xa0%(figure)s.", figure=figure)
    return joined([lead, stated, side])


def _sentences(results: list[OwnResult], wording: Callable[[OwnResult], str]) -> Iterator[Text]:
    by_wording: dict[str, list[OwnResult]] = {}
    for each in results:
        by_wording.setdefault(wording(each), []).append(each)
    by_wording.pop("", None)
    for text, found in by_wording.items():
        is_all = len(found) == len(results) > 1
        where = _("Every result") if is_all else named(each.shown for each in found)
        yield joined([f"{where}:", rich(text)])


def _on_a_pass(each: OwnResult) -> str:
    name = each.shown.evaluated.score
    if each.score.verdict != "satisfactory":
        return ""
    if name in ("z", "z-prime"):
        return _("satisfactory. The deviation is within the scatter that the round allows for.")
    if name == "percent":
        return _("satisfactory. The difference from the assigned value is within its limit.")
    return _("satisfactory. The uncertainties explain the deviation from the assigned value.")


def _is_item_in_doubt(each: OwnResult) -> bool:
    return fails(each.shown.evaluated.homogeneity) or fails(each.shown.evaluated.stability)


def _on_a_limit(each: OwnResult) -> str:
    if each.is_contradicted and each.measured.censored == "<":
        return _(
            "the assigned value lies well above the limit that you reported, so the result is a "
            "false negative. That calls for action, with or without a score."
        )
    if each.is_contradicted:
        return _(
            "the assigned value lies well below the limit that you reported to be exceeded. That "
            "calls for action, with or without a score."
        )
    if not is_marked_down(*each):
        return ""
    return _(
        "the assigned value does lie below your limit. The verdict comes from the round’s rule "
        "for such results, and shows no error of measurement. Check that the limit is low enough "
        "for your purpose."
    )


def on_limits(results: list[OwnResult]) -> list[Text]:
    return [*_sentences(results, _on_a_limit)]


def _on_uncertainty(each: OwnResult) -> str:
    """ζ says something new only where the verdict takes no account of U."""
    zeta, name = each.score.zeta, each.shown.evaluated.score
    if zeta is None or not each.score.verdict or name not in ("z", "z-prime", "percent"):
        return ""
    if each.shown.case.inputs.rule.method in WEIGHTED:  # where ζ assumes what is not so
        return ""
    if grade_of(zeta) == "unsatisfactory" and _is_item_in_doubt(each):
        return _(
            "the size of $ζ$ is 3 or more, but $ζ$ does not allow for the items’ differing or "
            "changing, as their study found. It need not mean that $U$ is too small."
        )
    if grade_of(zeta) == "unsatisfactory":
        return _(
            "the size of $ζ$ is 3 or more, so the reported $U$ does not explain the deviation. "
            "The uncertainty budget may lack a component."
        )
    if each.is_signal and grade_of(zeta) == "satisfactory":
        return _(
            "the size of $ζ$ is at most 2, so the uncertainties explain the deviation. They are "
            "larger than the round’s criterion allows for."
        )
    return ""


def _on_replicates(each: OwnResult) -> str:
    precision, k = each.shown.evaluated.precision, each.score.k
    if not (precision and precision.k_1 and k and k > precision.k_1):
        return ""
    return _(
        "the replicates scatter more than the others’ do: Mandel’s $k$ is above its critical value "
        "at 1 in 100. This changes no verdict."
    )


def on_verdicts(results: list[OwnResult]) -> list[Text]:
    signals = worst_first([each for each in results if each.is_signal])
    texts = [_on_a_signal(each) for each in signals[:_MOST_EXPLAINED]]
    if (rest := len(signals) - _MOST_EXPLAINED) > 0:
        texts.append(
            _("The table shows %(count)d more that are not satisfactory.") % {"count": rest}
        )
    return [*texts, *_sentences(results, _on_a_pass)]


def on_causes(results: list[OwnResult]) -> list[Text]:
    wordings = (_on_a_limit, _on_uncertainty, _on_replicates)
    texts = [text for wording in wordings for text in _sentences(results, wording)]
    sides = [(each.score.deviation or 0) > 0 for each in results if each.is_signal]
    if len(sides) > 1 and len(set(sides)) == 1:
        text = _(
            "The results that are not satisfactory all lie on one side of their assigned values, "
            "so they may have one cause."
        )
        texts.append(text)
    return texts


def advice(results: list[OwnResult]) -> list[str]:
    # A true limit that was marked down has its own sentence, and no error to look for.
    verdicts = {each.score.verdict for each in results if not is_marked_down(*each)}
    texts = {
        "unsatisfactory": _(
            "An unsatisfactory result calls for action. Check the transcription and the unit "
            "first, then the calibration, the handling of the item and the method."
        ),
        "questionable": _(
            "A questionable result is a warning, which about 1 sound result in 20 gets by chance. "
            "Review it, and act if it recurs in the next round."
        ),
    }
    return [text for verdict, text in texts.items() if verdict in verdicts]
