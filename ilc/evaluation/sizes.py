"""The sizes past which a report leaves its long tables to the workbook."""

from ilc.core.snapshot import Snapshot

MOST_TABULATED = 2000  # results; with more, each point's or measurand's table is not printed
MOST_IN_OVERVIEW = 25_000  # codes times points or measurands; with more, nor is the overview
MOST_CHANGES = 300  # that a large round's report prints


def _has_limits(evaluation: Snapshot) -> bool:
    """Version 0.1 printed every round in full, and a report's page must match its PDF."""
    return not evaluation.software.startswith("0.1.")


def is_large(evaluation: Snapshot) -> bool:
    return len(evaluation.scores) > MOST_TABULATED and _has_limits(evaluation)
