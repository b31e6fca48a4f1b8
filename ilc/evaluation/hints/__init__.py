"""Likely blunders, in words. They draw on reference values, so they are for the staff alone."""

from ilc.core.snapshot import Snapshot
from ilc.evaluation.formatting import Measurands
from ilc.evaluation.hints.errors import hints_on_errors
from ilc.evaluation.hints.hint import Hint
from ilc.evaluation.hints.values import hints_on_values

__all__ = ["Hint", "hints"]


def hints(snapshot: Snapshot, measurands: Measurands, with_left_out: bool = True) -> list[Hint]:
    """Errors and values invite different slips. Nothing is changed by a hint."""
    is_of_errors = snapshot.inputs.plan.reports_errors
    found = hints_on_errors(snapshot, measurands) if is_of_errors else hints_on_values(measurands)
    left_out = {(r.code, r.measurand) for r in snapshot.inputs.results if r.left_out}

    def is_left_out(hint: Hint) -> bool:
        results = {(code, id) for code in hint.codes for id in hint.measurands}
        return bool(results) and results <= left_out

    return [hint for hint in found if with_left_out or not is_left_out(hint)]
