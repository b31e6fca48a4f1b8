"""`ilc.evaluation.compute` as released, with points and measurands apart."""

from ilc.core.format1.conversion import evaluate_as_released as evaluate
from ilc.core.methods.reference_laboratory import reference_midway

__all__ = ["evaluate", "reference_midway"]
