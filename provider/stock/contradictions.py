"""Hold a final report against the calibrations that have come since.

Only those up to the first after its last result count, since later ones say no more about it.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from django.utils.translation import gettext as _
from msgspec.structs import replace

from ilc.core.evaluate import Case, cases
from ilc.core.given import PastValue, PointHistory
from ilc.core.methods.history import history_of
from ilc.core.observations import Observation
from ilc.core.snapshot import EvaluatedMeasurand, Snapshot
from ilc.core.wording import grade_names
from ilc.evaluation.naming import names_of
from metrology.assignment import centred
from metrology.coverage import at_95
from metrology.scores import En_score, verdict_of


def _bearing_on(case: Case, values: list[PastValue]) -> list[PastValue]:
    last = max((each.day for each in case.measurements if each.day), default=date.min)
    closing = next((each.day for each in values if each.day >= last), date.max)
    used = {each.day for each in case.past}
    return [each for each in values if each.day <= closing or each.day in used]


def _figures(values: list[PastValue]) -> set[PastValue]:
    return {replace(each, certificate="") for each in values}


def _on_calibrations(case: Case, now: list[PastValue]) -> Iterator[str]:
    history, centre = history_of(case.observations, case.settings)
    text = _("The report rests on the calibration of %(day)s, since corrected or taken back.")
    for day in sorted(each.day for each in _figures(case.past) - _figures(now)):
        yield text % {"day": day}
    text = _(
        "The calibration of %(day)s differs from what the report’s history predicts by more than "
        "their uncertainties allow."
    )
    for each in (x for x in now if x.day not in {used.day for used in case.past}):
        predicted, U = history.reference_on(each.day), at_95(each.U, each.k, each.coverage)
        En = En_score(centred(each.value, centre) - predicted.value, U, predicted.U)
        if verdict_of(En) != "satisfactory":
            yield text % {"day": each.day}


def _on_verdicts(
    case: Case, issued: EvaluatedMeasurand, history: PointHistory, names: Mapping[str, str]
) -> Iterator[str]:
    others = [each for each in case.observations if each.role != "history"]
    past = [Observation.of_history(issued.measurand, each) for each in history.values]
    inputs = replace(case.inputs, drift_limit=history.drift_limit)
    again = dataclasses.replace(case, observations=[*past, *others], inputs=inputs).scored()
    text = _("%(who)s was found %(then)s, and would now be %(now)s.")
    for then, now in zip(issued.scores, again.scores, strict=True):
        if then.verdict and then.verdict != now.verdict:
            verdict = grade_names()[now.verdict] if now.verdict else _("without a score")
            who = names.get(then.code) or _("Code %(code)s") % {"code": then.code}
            yield text % {"who": who, "then": grade_names()[then.verdict], "now": verdict}


def contradictions(snapshot: Snapshot, histories: Mapping[str, PointHistory]) -> list[str]:
    """Say each thing once, with the points where it holds. `histories` are by measurand."""
    names, found = snapshot.inputs.plan.names(), defaultdict(list)
    for case, issued in zip(cases(snapshot.inputs), snapshot.measurands, strict=True):
        history = histories.get(issued.measurand)
        if not (history and issued.trend and any(each.verdict for each in issued.scores)):
            continue
        history = replace(history, values=_bearing_on(case, history.values))
        if _figures(history.values) != _figures(case.past):
            verdicts = _on_verdicts(case, issued, history, names_of(snapshot))
            for text in [*_on_calibrations(case, history.values), *verdicts]:
                found[text].append(names[issued.measurand])
    return [f"{'; '.join(points)}: {text}" for text, points in found.items()]
