"""Make a report's bundles: the complete one for the staff, and one for its readers."""

from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from documents.glyphs import fonts_for
from ilc.core import format1
from ilc.core.disclosure import is_named, is_veiled
from ilc.core.evaluate import evaluate
from ilc.core.format1 import snapshot as released
from ilc.core.format1.conversion import evaluate_as_released, released_inputs, upgraded
from ilc.core.inputs import Inputs, code_order
from ilc.core.methods import METHODS
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.snapshot import Snapshot
from ilc.evaluation.counts import counts
from ilc.evidence import bundle
from ilc.evidence.bundle import Manifest, as_json, checksum

# All that a report prints of a laboratory. What is added to its snapshot later stays out.
_PRINTED = ["code", "standing", "reason"]

_README = """\
Evidence bundle of an interlaboratory comparison, made by Ringtrial

{who}

manifest.json  the format's version, the software, and the SHA-256 of each other part
inputs.json    the plan, the rules, the values that were given, and the results by code
results.json   the evaluation, unrounded, with the inputs that it was made from
report.json    the report's texts and particulars
report.pdf     the report as it was issued
tables.xlsx    its tables
annex-N.pdf    its annexes, if it has any

To recompute the results, the PDF and the tables from the inputs, offline:

    ringtrial verify THIS-FILE.zip

That shows that the parts agree with each other. To learn that the provider issued this very
file, and whether the report still stands, use the page that the report names for checking it.
"""
_COMPLETE = """\
CONFIDENTIAL. This bundle holds each code's date of measurement. With the schedule, that tells
which laboratory has which code. Never pass it to a participant."""
_UNDATED = "This bundle holds no dates of measurement. It is for any reader of the report."
_NAMED = "This bundle names the laboratories, as the report does. It is for any reader of that."
_WITH_VERSIONS = """\
For the provider's staff. Unlike the readers' bundle, this one tells how many times each code's
results were entered."""


def _readme(inputs: Inputs, complete: bool) -> str:
    named = inputs.disclosure == "named"
    for_staff = _COMPLETE if inputs.plan.has_schedule and not named else _WITH_VERSIONS
    for_readers = _NAMED if named else _UNDATED
    return _README.format(who=for_staff if complete else for_readers)


class Unfinished(NamedTuple):
    """A bundle that lacks its PDF, which is made last since it needs the most memory."""

    packed: bytes
    manifest: Manifest

    def with_pdf(self, pdf: bytes, annexes: Sequence[bytes] = ()) -> bytes:
        parts = {bundle.PDF: pdf} | {bundle.ANNEX % n: x for n, x in enumerate(annexes, start=1)}
        sha256 = self.manifest.sha256 | {name: checksum(data) for name, data in parts.items()}
        manifest = as_json(replace(self.manifest, sha256=sha256))
        return bundle.zipped(parts | {bundle.MANIFEST: manifest}, self.packed)


def _packed(
    snapshot: ReportSnapshot, results: dict[str, Any], tables: bytes, **noted: Any
) -> Unfinished:
    report = msgspec.to_builtins(snapshot)
    del report["evaluation"]
    parts = {
        bundle.README: _readme(snapshot.evaluation.inputs, noted["complete"]).encode(),
        bundle.INPUTS: as_json(results["inputs"]),
        bundle.RESULTS: as_json(results),
        bundle.REPORT: as_json(report),
        bundle.TABLES: tables,
    }
    fonts = fonts_for((parts[bundle.INPUTS] + parts[bundle.REPORT]).decode())
    manifest = Manifest(
        report=snapshot.identifier,
        software=snapshot.evaluation.software,
        drawn_with=bundle.drawn_with(fonts),
        fonts=[font.family for font in fonts],
        sha256={name: checksum(data) for name, data in parts.items()},
        **noted,
    )
    return Unfinished(bundle.zipped(parts), manifest)


def complete_bundle(snapshot: ReportSnapshot, tables: bytes, nonce: str) -> Unfinished:
    """For the staff alone. `nonce` must be the same each time, and no reader's to guess."""
    results = msgspec.to_builtins(snapshot.evaluation)
    return _packed(snapshot, results, tables, complete=True, nonce=nonce)


def recomputed_as_released(
    stated: released.Snapshot | Snapshot, inputs: released.Inputs
) -> released.Snapshot:
    """Evaluate by the rules of format 1 or 2, whichever a snapshot has."""
    evaluator = format1.evaluate if stated.format < 2 else evaluate_as_released
    return replace(evaluator(inputs), software=stated.software)


def recomputed(stated: Snapshot, inputs: Inputs) -> Snapshot:
    """Evaluate inputs by the rules of a snapshot's own format, whatever they have since become."""
    if stated.format <= released.FORMAT:  # issued by an earlier version, and drawn by this one
        return upgraded(recomputed_as_released(stated, released_inputs(inputs)))
    return replace(evaluate(inputs), software=stated.software)


def _undated(inputs: Inputs) -> Inputs:
    """Take out the results' dates, and their order, which is that of the laboratories' files."""
    place = {each.id: n for n, each in enumerate(inputs.plan.measurands)}
    results = sorted(
        inputs.results, key=lambda each: (code_order(each.code), place[each.measurand])
    )
    given = [each for each in inputs.observations if each.role != "participant"]
    return replace(inputs, observations=[*given, *(replace(each, day=None) for each in results)])


def counting_outside(evaluation: Snapshot, dated_outside: int) -> Snapshot:
    """Flag the first so many scores, which makes a report print their number and no more."""
    place = count()
    measurands = [
        replace(m, scores=[replace(s, outside=next(place) < dated_outside) for s in m.scores])
        for m in evaluation.measurands
    ]
    return replace(evaluation, measurands=measurands)


def _references_differ(evaluation: Snapshot) -> bool:
    return any(
        len({(s.reference, s.U_reference) for s in each.scores if s.reference is not None}) > 1
        for each in evaluation.measurands
    )


def _tells_whose(evaluation: Snapshot) -> bool:
    """Tell whether the scores rest on anything that could name a code's laboratory."""
    methods = (METHODS[each.rule.method] for each in evaluation.inputs.scheme.measurands)
    return (
        evaluation.date_dependent
        or bool(evaluation.inputs.replacements)
        or evaluation.inputs.has_repeats
        or any("pilot" in method.needs for method in methods)
        or _references_differ(evaluation)  # in case a method uses the dates without saying so
    )


def _as_printed(evaluation: Snapshot, printed: list[str]) -> dict[str, Any]:
    """Give it as plain values, with only those fields of each laboratory."""
    results: dict[str, Any] = msgspec.to_builtins(evaluation)
    results["inputs"]["laboratories"] = [
        {name: each[name] for name in printed} for each in results["inputs"]["laboratories"]
    ]
    return results


def readers_bundle(snapshot: ReportSnapshot, tables: bytes) -> Unfinished | None:
    """Give None where the figures do not follow from inputs that the disclosure allows."""
    issued = snapshot.evaluation
    if is_named(issued):
        results = _as_printed(issued, [*_PRINTED, "name", "is_pilot"])
        return _packed(snapshot, results, tables, complete=False)
    if is_veiled(issued) or _tells_whose(issued):
        return None
    undated = replace(counting_outside(issued, 0), inputs=_undated(issued.inputs))
    results, outside = _as_printed(undated, _PRINTED), counts(issued).outside
    return _packed(snapshot, results, tables, complete=False, dated_outside=outside)
