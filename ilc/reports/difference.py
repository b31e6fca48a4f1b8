"""What an amendment alters in the report that it replaces."""

from msgspec.structs import replace

from ilc.core.format1.report import ReportSnapshot
from ilc.core.format1.snapshot import Snapshot
from ilc.core.inputs import code_order
from ilc.core.report_snapshot import Amendment
from metrology.scores import as_printed


def _scores(evaluation: Snapshot) -> dict[tuple[str, str], dict[str, object]]:
    at_points: dict[tuple[str, str], dict[str, object]] = {
        (score.code, point.point): {"score": as_printed(score.En), "verdict": score.verdict}
        for point in evaluation.points
        for score in point.scores
    }
    return at_points | {
        (s.code, each.measurand): {"score": (each.score, as_printed(s.score)), "verdict": s.verdict}
        for each in evaluation.measurands
        for s in each.scores
        if s.score is not None
    }


def amendment_of(original: ReportSnapshot, evaluation: Snapshot, reason: str) -> Amendment:
    """A score that has come or gone counts as changed, and so does its verdict."""
    was, now = _scores(original.evaluation), _scores(evaluation)

    def codes_with_another(name: str) -> list[str]:
        keys = (k for k in was | now if was.get(k, {}).get(name) != now.get(k, {}).get(name))
        return sorted({code for code, _point in keys}, key=code_order)

    return Amendment(
        original=original.identifier,
        original_issued=original.issued_at.date(),
        reason=reason,
        scores_changed=codes_with_another("score"),
        verdicts_changed=codes_with_another("verdict"),
    )


def _of_the_round(snapshot: ReportSnapshot) -> object:
    inputs = snapshot.evaluation.inputs
    # A correction that was taken back leaves a higher version, and its rows in any order.
    laboratories = [
        replace(
            each,
            version=0,
            results=sorted(each.results, key=lambda result: result.point),
            measured=sorted(each.measured, key=lambda result: result.measurand),
        )
        for each in inputs.laboratories
    ]
    calibrations = sorted(inputs.calibrations, key=lambda c: (c.artefact, c.day, c.kind))
    plan = replace(inputs.plan, provider="")
    inputs = replace(inputs, plan=plan, laboratories=laboratories, calibrations=calibrations)
    # As text, since 0.2 and 0.20 are equal and yet print differently.
    return repr(inputs), replace(snapshot.texts, changes="")


def _of_the_parties(snapshot: ReportSnapshot) -> object:
    people = snapshot.coordinator, snapshot.evaluators
    parties = snapshot.provider, snapshot.reference_laboratory, snapshot.laboratories
    return people, parties, snapshot.logo


def round_differs(issued: ReportSnapshot, now: ReportSnapshot) -> bool:
    """Tell whether the round's own data or texts are no longer those of the report."""
    is_replanned = issued.schedule != now.schedule and not now.is_imported
    return is_replanned or _of_the_round(issued) != _of_the_round(now)


def report_differs(issued: ReportSnapshot, now: ReportSnapshot) -> bool:
    """Tell whether there is anything to amend. A name or a recomputed score is enough."""
    is_noted = now.texts.changes.strip() != ""
    renamed = _of_the_parties(issued) != _of_the_parties(now)
    return bool(now.changes) or is_noted or renamed or round_differs(issued, now)
