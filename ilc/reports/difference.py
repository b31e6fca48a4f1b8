"""What an amendment alters in the report that it replaces."""

from msgspec.structs import replace

from ilc.core.inputs import code_order
from ilc.core.plan import Reporting
from ilc.core.report_snapshot import Amendment, ReportSnapshot
from ilc.core.snapshot import Snapshot
from ilc.reports.changes.lines import is_undated
from metrology.scores import as_printed


def _scores(evaluation: Snapshot) -> dict[tuple[str, str], dict[str, object]]:
    return {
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
        return sorted({code for code, _measurand in keys}, key=code_order)

    return Amendment(
        original=original.identifier,
        original_issued=original.issued_at.date(),
        reason=reason,
        scores_changed=codes_with_another("score"),
        verdicts_changed=codes_with_another("verdict"),
    )


def _of_the_round(snapshot: ReportSnapshot, with_dates: bool) -> object:
    inputs = snapshot.evaluation.inputs
    # A correction that was taken back leaves a higher version, and its rows in any order.
    laboratories = [replace(each, version=0) for each in inputs.laboratories]
    observations = sorted(
        repr(each if with_dates or not each.code else replace(each, day=None))
        for each in inputs.observations
    )
    # What the laboratories are asked for cannot change, and earlier formats did not store it all.
    plan = replace(inputs.plan, provider="", reporting=Reporting(), asks_certificates=False)
    inputs = replace(inputs, plan=plan, laboratories=laboratories, observations=[])
    # As text, since 0.2 and 0.20 are equal and yet print differently.
    markdown = [name for name in snapshot.writing.markdown if name != "changes"]
    writing = replace(snapshot.writing, markdown=markdown, pictures={})  # the texts name them
    return repr(inputs), observations, replace(snapshot.texts, changes=""), writing


def _of_the_parties(snapshot: ReportSnapshot) -> object:
    people = snapshot.coordinator, snapshot.evaluators
    parties = snapshot.provider, snapshot.reference_laboratory, snapshot.laboratories
    return people, parties, snapshot.logo


def round_differs(issued: ReportSnapshot, now: ReportSnapshot) -> bool:
    """Tell whether the round's own data or texts are no longer those of the report."""
    # A parcel's coming home after the report changes nothing that it says.
    out = {each.loop for each in issued.schedule.travels if not each.last}
    travels = [replace(x, last=None) if x.loop in out else x for x in now.schedule.travels]
    is_replanned = issued.schedule != replace(now.schedule, travels=travels) and not now.is_imported
    with_dates = not is_undated(issued.evaluation)
    if issued.annexes != now.annexes:
        return True
    return is_replanned or _of_the_round(issued, with_dates) != _of_the_round(now, with_dates)


def report_differs(issued: ReportSnapshot, now: ReportSnapshot) -> bool:
    """Tell whether there is anything to amend. A name or a recomputed score is enough."""
    is_noted = now.texts.changes.strip() != ""
    renamed = _of_the_parties(issued) != _of_the_parties(now)
    return bool(now.changes) or is_noted or renamed or round_differs(issued, now)
