"""What stands in the way of the report of a round with measurands, and what to know first."""

from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from ilc.core.format1.conversion import upgraded
from ilc.core.format1.report import ReportSnapshot
from ilc.core.format1.snapshot import Snapshot
from ilc.evaluation import formatting
from ilc.evaluation.hints import hints as found_hints
from ilc.evaluation.measurand_formatting import ShownMeasurand, shown_measurands
from ilc.evaluation.method_choice.notices import changed_since_left_out
from ilc.evaluation.warnings import on_results
from ilc.models.rounds import Round
from ilc.reports.sections.limits import marked_down
from ilc.reports.sections.phrases import Measurands, failing, is_uncertain, named
from ilc.reports.sections.precision import holds_outlier
from metrology.proficiency import GIVEN

FEW = 8  # results: a consensus of fewer is easily moved by one of them


def _lacks(shown: ShownMeasurand, kind: str) -> bool:
    return all(given.kind != kind for given in shown.case.inputs.given)


def _awaits_given(shown: ShownMeasurand) -> bool:
    method = shown.case.inputs.rule.method
    needed = "certified" if method == "certified" else "opening"
    return method in GIVEN and bool(shown.evaluated.scores) and _lacks(shown, needed)


def _is_scored(shown: ShownMeasurand) -> bool:
    return any(score.verdict for score in shown.evaluated.scores)


def obstacle(evaluation: Snapshot, final: bool) -> str:
    measurands = shown_measurands(evaluation).values()
    if not any(map(_is_scored, measurands)):
        if not (first := next((each for each in measurands if each.evaluated.scores), None)):
            return _("Nothing is scored yet: no laboratory has reported.")
        cause = first.why_unscored(first.evaluated.scores[0])
        return _("Nothing is scored yet. %(name)s: %(cause)s.") % {
            "name": first.name,
            "cause": cause,
        }
    if final and (waiting := [*filter(_awaits_given, measurands)]):
        text = _(
            "The certified or reference value is still missing for: %(names)s. Enter it, or "
            "change how the value is assigned."
        )
        return text % {"names": named(waiting)}
    return ""


def _on_figures(round: Round, measurands: Measurands) -> Iterator[str]:
    def rests_on_few(shown: ShownMeasurand) -> bool:
        assigned = shown.evaluated.assigned
        return bool(assigned and 0 < assigned.results < FEW)

    def is_open_ended(shown: ShownMeasurand) -> bool:
        is_used = shown.case.inputs.rule.method == "reference-laboratory"
        return is_used and not _lacks(shown, "opening") and _lacks(shown, "closing")

    cases: dict[str, Iterable[ShownMeasurand]] = {
        _("No result has a score for: %(names)s."): (m for m in measurands if not _is_scored(m)),
        _("The items fail the criterion for homogeneity for: %(names)s."): failing(
            measurands, "homogeneity"
        ),
        _("The items fail the criterion for stability for: %(names)s."): failing(
            measurands, "stability"
        ),
        _(
            "The verdicts rest on z, but z′ is advised, since the assigned value’s uncertainty is "
            "above 0.3 σₚₜ, for: %(names)s."
        ): (m for m in measurands if m.evaluated.score == "z" and is_uncertain(m)),
        _(
            "The assigned value rests on fewer than %(few)d results, so that one of them can move "
            "it far, for: %(names)s."
        ): filter(rests_on_few, measurands),
        _(
            "A result such as <10 is right, and is marked down for the number that it counts as, "
            "for: %(names)s."
        ): filter(marked_down, measurands),
        _(
            "The repeatability and reproducibility include an outlier that has not been left out, "
            "for: %(names)s."
        ): (m for m in measurands if holds_outlier(m.evaluated.precision)),
        _(
            "The reference laboratory has given no closing value, so a change of the item on its "
            "way is not allowed for: %(names)s."
        ): () if round.is_simultaneous else filter(is_open_ended, measurands),
    }
    for text, which in cases.items():
        if names := named(which):
            yield text % {"names": names, "few": FEW}


def _on_slips(snapshot: Snapshot) -> Iterator[str]:
    hints = found_hints(snapshot, formatting.shown_measurands(snapshot).values(), False)
    if codes := dict.fromkeys(code for hint in hints for code in hint.codes):
        text = _(
            "These codes have results that look like slips, such as a wrong unit or swapped items, "
            "and are not left out: %(codes)s. The evaluation page lists them."
        )
        yield text % {"codes": ", ".join(codes)}


def cautions(round: Round, snapshot: ReportSnapshot) -> list[str]:
    measurands = shown_measurands(snapshot.evaluation).values()
    return [
        *changed_since_left_out(round),
        *_on_slips(upgraded(snapshot.evaluation)),
        *on_results(formatting.shown_measurands(upgraded(snapshot.evaluation)).values()),
        *(f"{each.name}: {clause}." for each in measurands for clause in each.caveats()),
        *_on_figures(round, measurands),
    ]
