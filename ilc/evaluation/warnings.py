"""What the staff should notice in an evaluation."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from documents.i18n import gettext as _
from ilc.core.inputs import code_order
from ilc.core.snapshot import Snapshot
from ilc.core.wording import capitalised, specimen_name, subscripted
from ilc.evaluation.caveats import caveats, has_unfit_zeta, on_design
from ilc.evaluation.coverage import coverage_warnings, dependent_in
from ilc.evaluation.drift.watch import recall_warnings
from ilc.evaluation.formatting import Measurands, ShownMeasurand
from ilc.evaluation.pilot_drift import drift_warnings
from ilc.evaluation.reference_tables import above_ceiling, check_fails


def _missing(kinds: list[str], is_in_use: bool) -> str:
    if not kinds:
        return _("The opening and closing calibrations of %(name)s are missing.")
    if is_in_use and "closing" not in kinds:
        return _("The closing calibration of %(name)s is missing.")
    if len(kinds) == 1:
        return _("A second calibration of %(name)s, intermediate or closing, is missing.")
    return ""


def missing_calibrations(snapshot: Snapshot) -> list[str]:
    """Say which calibrations of which specimens keep an evaluation provisional."""
    inputs, made, sentences = snapshot.inputs, snapshot.inputs.calibrations(), []
    waiting = {each.measurand for each in snapshot.measurands if each.provisional}
    for artefact in inputs.plan.artefacts:
        ids = waiting & {each.id for each in inputs.plan.measurands_of(artefact.id)}
        results = [each for each in inputs.results if each.measurand in ids]
        replaced = Counter(
            each.loop for each in inputs.replacements if each.artefact == artefact.id
        )
        loops = {each.loop for each in results} or range(len(inputs.plan.loops) or 1)
        used = {(r.loop, r.specimen) for r in results if r.specimen is not None}
        for loop, specimen in sorted(used | {(n, replaced[n]) for n in loops}) if ids else []:
            own = (artefact.id, loop, specimen)
            kinds: list[str] = [c.role for c in made if (c.artefact, c.loop, c.specimen) == own]
            name = specimen_name(artefact.name, specimen, inputs.plan.loop_called(loop))
            if replaced[loop] and not specimen:
                name = _("the original %(name)s") % {"name": name}
            if text := _missing(kinds, is_in_use=specimen == replaced[loop]):
                sentences.append(text % {"name": name})
    return sentences


def past_due(snapshot: Snapshot) -> str:
    """Say which results are dated after their artefact's history has run out, if any are."""
    late = {
        s.code: s.problem for s in snapshot.scores if s.problem and s.problem.code == "past-due"
    }
    if not late:
        return ""
    text = _(
        "These codes measured after %(due)s, when the artefact’s next calibration was due, so its "
        "history gives them no reference value: %(codes)s. Enter that calibration in the stock, "
        "correct the results’ dates, or leave them out without a score."
    )
    due = min(each.arguments["due"] for each in late.values())
    return text % {"due": due, "codes": ", ".join(sorted(late, key=code_order))}


def _is_uncalibrated(shown: ShownMeasurand) -> bool:
    return bool(shown.evaluated.problem and shown.evaluated.problem.code == "no-calibration")


def _on_calibrations(snapshot: Snapshot, measurands: Measurands) -> Iterator[str]:
    if uncalibrated := [each.name for each in measurands if _is_uncalibrated(each)]:
        text = _("There is no reference calibration yet at %(points)s.")
        yield text % {"points": "; ".join(uncalibrated)}
    if snapshot.provisional:
        yield " ".join([_("Provisional."), *missing_calibrations(snapshot)])
    ceiling = _("At %(point)s, U_ref is above its planned ceiling.")
    yield from (ceiling % {"point": name} for name in above_ceiling(measurands))
    yield from filter(None, [past_due(snapshot)])
    text = _("Code %(code)s has no score at %(point)s: %(cause)s.")
    for shown in measurands:
        for score in shown.evaluated.scores:
            is_untold = score.problem and score.problem.code != "past-due"
            if is_untold and shown.results[score.code].is_scored:
                yield text % {"code": score.code, "point": shown.name, "cause": score.problem}
    if outside := sorted({s.code for s in snapshot.scores if s.outside}, key=code_order):
        text = _("Dated outside the reference calibrations, and judged by the nearest: %(codes)s.")
        yield text % {"codes": ", ".join(outside)}


def why_no_scores(shown: ShownMeasurand) -> str:
    """Give the cause for the staff, with the laboratory whose figures are at fault."""
    if problem := shown.evaluated.problem:
        return subscripted(problem.in_full())
    return shown.why_unscored(shown.evaluated.scores[0])


def _on_measurand(shown: ShownMeasurand) -> Iterator[str]:
    evaluated = shown.evaluated
    is_explained = _is_uncalibrated(shown) or shown.case.inputs.withdrawn
    if evaluated.scores and not (is_explained or any(s.verdict for s in evaluated.scores)):
        yield _("No scores, since %(cause)s.") % {"cause": why_no_scores(shown)}
    if evaluated.homogeneity and evaluated.homogeneity.passes is False and not shown.rule.widened:
        yield _("The items differ by more than 0.3 σₚₜ.")
    if evaluated.stability and evaluated.stability.passes is False:
        yield _("The items have changed by more than 0.3 σₚₜ.")
    if has_unfit_zeta(shown) and evaluated.has_reference:
        yield f"{caveats(shown)[0]}."
    yield from (f"{capitalised(clause)}." for clause in on_design(shown, staff=True))


def on_results(measurands: Measurands) -> list[str]:
    """Name the results whose verdict, or lack of one, the evaluator should look at."""
    current = [each for each in measurands if each.snapshot.format > 1]
    found = drift_warnings(current)
    found += coverage_warnings(x for each in current for x in dependent_in(each.case, each.name))
    text = _(
        "%(name)s: the assigned value contradicts the limit that these codes reported, as with a "
        "false negative: %(codes)s. Their reports tell them that this calls for action."
    )
    found += [
        text % {"name": each.name, "codes": ", ".join(each.contradicted)}
        for each in measurands
        if each.contradicted
    ]
    if differing := [each.name for each in measurands if check_fails(each)]:
        text = _(
            "The laboratories’ consensus disagrees with the reference value at %(names)s. Check "
            "the reference before anyone is judged by it."
        )
        found.append(text % {"names": "; ".join(differing)})
    return found


def staff_warnings(snapshot: Snapshot, measurands: Measurands) -> list[str]:
    """Name the measurands that share each warning once, since a round may have 200."""
    if measurands and all(map(_is_uncalibrated, measurands)):
        return [_("Nothing can be scored until the opening calibration is entered.")]
    names = defaultdict(list)
    for shown in measurands:
        for warning in _on_measurand(shown):
            names[warning].append(shown.name)
    return [
        *_on_calibrations(snapshot, measurands),
        *(f"{'; '.join(each)}: {warning}" for warning, each in names.items()),
        *on_results(measurands),
        *recall_warnings(measurands),
    ]
