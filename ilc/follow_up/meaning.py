"""What a laboratory's scores mean, in words. Each sentence names the results that it holds for."""

from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from documents.blocks import Text, joined, rich
from documents.notation import written
from ilc.core.result_wording import shown_mean
from ilc.core.wording import grade_names
from ilc.evaluation.formatting import NEED_U, ShownMeasurand
from ilc.evaluation.plots.captions import score_symbol
from ilc.follow_up.scores import OwnResult
from ilc.studies.outcome import fails
from metrology.rounding import round_half_away, round_up
from metrology.scores import as_printed, grade_of

_MOST_NAMED = 12
_MOST_EXPLAINED = 20


def worst_first(results: list[OwnResult]) -> list[OwnResult]:
    return sorted(
        results, key=lambda each: (not (each.failed or each.is_contradicted), not each.is_signal)
    )


def _lead(results: list[OwnResult]) -> str:
    names = [each.shown.name for each in results]
    listed = ("; " if any("," in name for name in names) else ", ").join(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        listed += _(" and %(n)d more") % {"n": len(names) - _MOST_NAMED}
    return _("At %(points)s:") % {"points": listed} if results[0].is_at_point else f"{listed}:"


def _sentences(
    results: list[OwnResult], wording: Callable[[OwnResult], str], is_markup: bool = True
) -> list[Text]:
    """Say each wording once. Markup may name the round's terms, as in `{reference}`."""
    by_wording: dict[str, list[OwnResult]] = {}
    for each in results:
        by_wording.setdefault(wording(each), []).append(each)
    by_wording.pop("", None)
    sentences: list[Text] = []
    for text, found in by_wording.items():
        lead = _("Every result:") if len(found) == len(results) > 1 else _lead(found)
        terms = found[0].shown.terms._asdict()
        sentences.append(joined([lead, rich(text.format(**terms)) if is_markup else text]))
    return sentences


def _figure(shown: ShownMeasurand, x: Decimal) -> str:
    unit = f"×\xa0{shown.unit}" if shown.exponent else shown.unit
    return f"{written(shown.reported(x))}\xa0{unit}".strip()


def _on_U_needed(each: OwnResult) -> Text:
    shown, score, U = each.shown, each.score, each.reported.U
    if score.U_needed is None or not U or each.reported.censored:
        return ""
    text = _("A $U$ of %(needed)s would have passed, against the %(reported)s reported.")
    if score.U_at_k2:
        text = _(
            "At $k$\xa0=\xa02, a $U$ of %(needed)s would have passed, and yours is %(reported)s."
        )
        U = round_half_away(score.U_at_k2, shown.places)
    needed = _figure(shown, round_up(score.U_needed, shown.places))
    return rich(text, needed=needed, reported=_figure(shown, U))


def _on_a_signal(each: OwnResult) -> Text:
    shown, score = each.shown, each.score
    assert score.verdict and score.score is not None and score.reference is not None
    figure = written(as_printed(score.score)) + "\xa0%" * (shown.evaluated.score == "percent")
    side = _("The %(result)s is %(own)s, and the %(reference)s %(given)s.")
    own = _figure(shown, shown_mean(each.reported))
    if each.reported.censored:
        side = _("It counts as %(own)s, and the %(reference)s is %(given)s.")
        own = shown.with_unit(score.value or 0.0)
    return joined(
        [
            _lead([each]),
            _("%(verdict)s, with") % {"verdict": grade_names()[score.verdict]},
            rich(score_symbol(shown) + "\xa0=\xa0%(figure)s.", figure=figure),
            side % {"own": own, "given": shown.with_unit(score.reference), **shown.terms._asdict()},
            _on_U_needed(each),
        ]
    )


def _on_a_pass(each: OwnResult) -> str:
    if each.score.verdict != "satisfactory":
        return ""
    if each.score.power:
        return {
            "strong": _("satisfactory, with strong power. The result supports the reported $U$."),
            "limited": _(
                "satisfactory, with limited power. The result supports the reported $U$ only in "
                "part, since {U} is not small beside it."
            ),
            "weak": _(
                "satisfactory, with weak power. The result agrees with the {reference}, but does "
                "not confirm the reported $U$, since {U} is as large or larger."
            ),
        }[each.score.power]
    if each.is_judged_by_U:
        return _("satisfactory. The uncertainties explain the deviation from the {reference}.")
    if each.shown.evaluated.score == "percent":
        return _("satisfactory. The difference from the {reference} is within its limit.")
    return _("satisfactory. The deviation is within the scatter that the round allows for.")


def _on_no_score(each: OwnResult) -> str:
    if each.score.verdict or each.is_contradicted:
        return ""
    if each.shown.case.inputs.withdrawn:
        return _("withdrawn from scoring for every laboratory. No action is called for.")
    if not each.reported.is_scored:
        return _("no score, since the evaluator has left the result out. Review the reason given.")
    return _("no score, since %(cause)s.") % {"cause": each.shown.why_unscored(each.score)}


def _on_a_consensus(each: OwnResult) -> str:
    if not each.is_judged_by_U or each.shown.case.method.is_independent:
        return ""
    return _(
        "the {reference} is a consensus of the results. So the score tests agreement with the "
        "other laboratories, and cannot show an error that they share."
    )


def _on_a_limit(each: OwnResult) -> str:
    if each.is_contradicted and each.reported.censored == "<":
        return _(
            "the {reference} lies well above the limit that you reported, so the result is a "
            "false negative. That calls for action, with or without a score."
        )
    if each.is_contradicted:
        return _(
            "the {reference} lies well below the limit that you reported to be exceeded. That "
            "calls for action, with or without a score."
        )
    if not each.is_marked_down:
        return ""
    return _(
        "the {reference} does lie below your limit. The verdict comes from the round’s rule "
        "for such results, and shows no error of measurement. Check that the limit is low enough "
        "for your purpose."
    )


def on_limits(results: list[OwnResult]) -> list[Text]:
    return _sentences(results, _on_a_limit)


def on_verdicts(results: list[OwnResult]) -> list[Text]:
    signals = worst_first([each for each in results if each.is_signal])
    texts = [_on_a_signal(each) for each in signals[:_MOST_EXPLAINED]]
    if (rest := len(signals) - _MOST_EXPLAINED) > 0:
        texts.append(_("The table shows %(n)d more that are not satisfactory.") % {"n": rest})
    return [
        *texts,
        *_sentences(results, _on_a_pass),
        *_sentences(results, _on_no_score, is_markup=False),
        *on_limits(results),
        *_sentences(results, _on_a_consensus),
    ]


def _on_uncertainty(each: OwnResult) -> str:
    """ζ says something new only where the verdict takes no account of U."""
    zeta, evaluated = each.score.zeta, each.shown.evaluated
    if zeta is None or not each.score.verdict or evaluated.score in NEED_U:
        return ""
    if each.shown.case.method.is_weighted:  # where ζ assumes what is not so
        return ""
    is_item_in_doubt = fails(evaluated.homogeneity) or fails(evaluated.stability)
    if grade_of(zeta) == "unsatisfactory" and is_item_in_doubt:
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


def on_causes(results: list[OwnResult]) -> list[Text]:
    texts = [*_sentences(results, _on_uncertainty), *_sentences(results, _on_replicates)]
    sides = [(each.score.deviation or 0) > 0 for each in results if each.is_signal]
    if len(sides) > 1 and len(set(sides)) == 1:
        text = _(
            "The results that are not satisfactory all lie on one side of their %(references)s, "
            "so they may have one cause."
        )
        texts.append(text % results[0].shown.terms._asdict())
    if any(each.score.outside for each in results):
        texts.append(
            _("Your date lies outside the reference calibrations, so the nearest were used.")
        )
    return texts


def advice(results: list[OwnResult]) -> list[str]:
    # A true limit that was marked down has its own sentence, and no error to look for.
    signals = [each for each in results if each.is_signal and not each.is_marked_down]
    texts = []
    if failed := [each for each in signals if each.failed]:
        text = _(
            "An unsatisfactory result calls for action. Check the transcription and the unit "
            "first, then the calibration, the handling of the %(artefact)s and the method."
        )
        texts.append(text % failed[0].shown.terms._asdict())
    if any(each.is_judged_by_U for each in failed):
        text = _(
            "The deviation is more than the uncertainties explain, so look at the uncertainty "
            "budget too. A larger uncertainty is no remedy for an error."
        )
        texts.append(text)
    if len(failed) < len(signals):
        text = _(
            "A questionable result is a warning, which about 1 sound result in 20 gets by chance. "
            "Review it, and act if it recurs in the next round."
        )
        texts.append(text)
    return texts


def _on_cmc(each: OwnResult) -> str:
    if not (each.score.verdict and each.reported.U):
        return ""
    if each.against_cmc is None:
        return _("no CMC was stated, so $U$ is not compared with one.")
    if each.against_cmc == "below":
        return _("$U$ is below the stated CMC, which is not allowed under accreditation.")
    if each.against_cmc == "above":
        return _("$U$ is above the stated CMC, so the round did not test the CMC.")
    if not each.is_judged_by_U:
        return _("$U$ equals the stated CMC, but a score that ignores $U$ does not test the CMC.")
    if each.is_signal:
        return _("$U$ equals the stated CMC, and the result does not support that CMC.")
    if each.score.power == "weak":
        return _("$U$ equals the stated CMC, but the power is too weak to confirm it.")
    if not each.score.power:
        return _("$U$ equals the stated CMC, and the result is consistent with that CMC.")
    return _("$U$ equals the stated CMC, so the round tested the CMC, as far as its power allows.")


def on_cmc(results: list[OwnResult], is_ticked: bool) -> list[Text]:
    """`is_ticked`: the results came with the statement that their U is the CMC."""
    compared = [each for each in results if each.score.verdict and each.reported.U]
    sentences = _sentences(results, _on_cmc)
    if is_ticked and any(each.against_cmc != "equal" for each in compared):
        text = _(
            "The results were marked as being at the CMC, but the CMC stated for them differs."
        )
        sentences.append(text)
    if any(each.cmc and each.reported.k != 2 for each in compared):
        text = _("$U$ is compared with the CMC as reported, also where $k$ is not 2.")
        sentences.append(rich(text))
    return sentences
