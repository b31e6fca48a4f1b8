"""What the issuer of a report should know about its figures."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from ilc.core.snapshot import Snapshot
from ilc.evaluation.caveats import caveats, is_inconsistent
from ilc.evaluation.formatting import Measurands, ShownMeasurand, shown_measurands
from ilc.evaluation.hints import hints
from ilc.evaluation.warnings import on_results, why_no_scores
from ilc.reports.sections.limits import marked_down
from ilc.reports.sections.phrases import failing, is_uncertain, named
from ilc.reports.sections.precision import holds_outlier

FEW = 8  # results: a consensus of fewer is easily moved by one of them


def _is_scored(shown: ShownMeasurand) -> bool:
    return any(score.verdict for score in shown.evaluated.scores)


def _on_figures(measurands: Measurands) -> Iterator[str]:
    def rests_on_few(shown: ShownMeasurand) -> bool:
        assigned = shown.evaluated.assigned
        return bool(assigned and 0 < assigned.results < FEW)

    def is_open_ended(shown: ShownMeasurand) -> bool:
        is_used = "reference laboratory" in shown.case.method.needs
        travels = shown.snapshot.inputs.plan.has_schedule and not shown.evaluated.provisional
        roles = {each.role for each in shown.case.given}
        return is_used and travels and "opening" in roles and "closing" not in roles

    cases: dict[str, Iterable[ShownMeasurand]] = {
        _("No result has a score for: %(names)s."): (
            m for m in measurands if not (_is_scored(m) or m.case.inputs.withdrawn)
        ),
        _("The items fail the criterion for homogeneity for: %(names)s."): failing(
            measurands, "homogeneity"
        ),
        _("The items fail the criterion for stability for: %(names)s."): failing(
            measurands, "stability"
        ),
        _(
            "The verdicts rest on z, but z′ is advised, since the %(reference)s’s uncertainty is "
            "above 0.3 σₚₜ, for: %(names)s."
        ): (m for m in measurands if m.evaluated.score == "z" and is_uncertain(m)),
        _(
            "The %(reference)s rests on fewer than %(few)d results, so that one of them can move "
            "it far, for: %(names)s."
        ): filter(rests_on_few, measurands),
        _(
            "The results fail the χ² test, so that the weighted mean’s uncertainty is too small "
            "and sound results may fail, for: %(names)s."
        ): filter(is_inconsistent, measurands),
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
        ): filter(is_open_ended, measurands),
    }
    for text, which in cases.items():
        if found := [*which]:
            yield text % {"names": named(found), "few": FEW, **found[0].terms._asdict()}


def _on_slips(evaluation: Snapshot, measurands: Measurands) -> Iterator[str]:
    found = hints(evaluation, measurands, with_left_out=False)
    if codes := dict.fromkeys(code for hint in found for code in hint.codes):
        text = _(
            "These codes have results that look like slips, such as a wrong unit or swapped items, "
            "and are not left out: %(codes)s. The evaluation page lists them."
        )
        yield text % {"codes": ", ".join(codes)}


def _on_faults(measurands: Measurands) -> Iterator[str]:
    """Say why a measurand with results has no reference value, once for each cause."""
    by_cause = defaultdict(list)
    for shown in measurands:
        evaluated = shown.evaluated
        if evaluated.scores and not (evaluated.has_reference or shown.case.inputs.withdrawn):
            by_cause[why_no_scores(shown)].append(shown)
    yield from (f"{named(found)}: {cause}." for cause, found in by_cause.items())


def cautions_on_figures(evaluation: Snapshot) -> list[str]:
    measurands = shown_measurands(evaluation).values()
    return [
        *_on_slips(evaluation, measurands),
        *on_results(measurands),
        *(f"{each.name}: {clause}." for each in measurands for clause in caveats(each, True)),
        *_on_figures(measurands),
        *_on_faults(measurands),
    ]
