"""A report's snapshot as formats 1 and 2 stored it, and as released programs get it."""

import msgspec

from ilc.core import report_snapshot as current
from ilc.core.format1.conversion import as_released, format_of, recast, upgraded
from ilc.core.format1.snapshot import Snapshot

FORMAT = 2


class ReportSnapshot(current.Particulars, frozen=True, kw_only=True):
    format: int = FORMAT
    evaluation: Snapshot


def upgraded_report(report: ReportSnapshot) -> current.ReportSnapshot:
    return recast(report, current.ReportSnapshot, evaluation=upgraded(report.evaluation))


def as_released_report(report: current.ReportSnapshot) -> ReportSnapshot:
    evaluation = as_released(report.evaluation)
    return recast(report, ReportSnapshot, format=min(report.format, FORMAT), evaluation=evaluation)


def read_report(stored: str | bytes) -> current.ReportSnapshot:
    """Open a stored report of any format. No figure is computed anew."""
    if format_of(stored) > FORMAT:
        return msgspec.json.decode(stored, type=current.ReportSnapshot)
    return upgraded_report(msgspec.json.decode(stored, type=ReportSnapshot))


def read_report_as_released(stored: str | bytes) -> ReportSnapshot:
    if format_of(stored) > FORMAT:
        return as_released_report(msgspec.json.decode(stored, type=current.ReportSnapshot))
    return msgspec.json.decode(stored, type=ReportSnapshot)
