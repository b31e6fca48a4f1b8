"""A report's results and scores as one tidy CSV, with no more than the API gives its reader."""

from collections.abc import Collection, Iterator
from typing import Any

from django.http import FileResponse

from ilc.core.snapshot import Snapshot
from ilc.evaluation.formatting import shown_measurands
from ilc.evaluation.naming import names_of
from ilc.evaluation.tidy import of_measurand, tidy_csv
from ilc.models.reports import Report
from ilc.reports.scores_api import printed_outcome
from ilc.rounds.access import Access


def printed_records(snapshot: Snapshot, own_codes: Collection[str]) -> Iterator[dict[str, Any]]:
    printed: dict[str, Any] = printed_outcome(snapshot, own_codes)
    shared = {id: of_measurand(shown) for id, shown in shown_measurands(snapshot).items()}
    for each in [*printed["points"], *printed["measurands"]]:
        shared[each["id"]]["sigma_pt"] = each["sigma_pt"]
    names = names_of(snapshot)
    for result in [*printed["scores"], *printed["results"]]:
        made = result.get("measurements") or []
        whose = {
            "laboratory": names.get(result["code"]),
            "date": made[0]["date"] if len(made) == 1 else None,
        }
        yield result | shared[result["measurand"]] | whose


def report_csv(report: Report, access: Access | None) -> FileResponse:
    own_codes = {each.code for each in access.own} if access else set()
    records = printed_records(report.read().evaluation, own_codes)
    return tidy_csv(report.round.identifier, f"{report.identifier}-results", records)
