"""Make a report's bundles: the complete one for the staff, and an undated one for its readers."""

from io import BytesIO
from itertools import count
from typing import Any
from zipfile import ZipFile

import msgspec
from msgspec.structs import replace

from documents.blocks import Document
from ilc.core import format1
from ilc.core.format1.conversion import evaluate_as_released
from ilc.core.format1.report import ReportSnapshot
from ilc.core.format1.snapshot import CodedLaboratory, Inputs, Snapshot
from ilc.evaluation.point_tables import counts
from ilc.evidence import bundle
from ilc.evidence.bundle import Manifest, as_json, checksum
from ilc.reports.content import compose

# All that a report prints of a laboratory. What is added to its snapshot later stays out.
_PRINTED = ["code", "standing", "reason", "results"]

_README = """\
Evidence bundle of an interlaboratory comparison, made by Ringtrial

{who}

manifest.json  the format's version, the software, and the SHA-256 of each other part
inputs.json    the plan, {inputs}, and the results by code
results.json   the evaluation, unrounded, with the inputs that it was made from
report.json    the report's texts and particulars
report.pdf     the report as it was issued
tables.xlsx    its tables

To recompute the results, the PDF and the tables from the inputs, offline:

    ringtrial verify THIS-FILE.zip

That shows that the parts agree with each other. To learn that the provider issued this very
file, and whether the report still stands, use the page that the report names for checking it.
"""
_COMPLETE = """\
CONFIDENTIAL. This bundle holds each code's date of measurement. With the schedule, that tells
which laboratory has which code. Never pass it to a participant."""
_UNDATED = "This bundle holds no dates of measurement. It is for any reader of the report."
_WITH_VERSIONS = """\
For the provider's staff. Unlike the readers' bundle, this one tells how many times each code's
results were entered."""


def _readme(inputs: Inputs, complete: bool) -> str:
    if inputs.scheme:
        held = "the rules, the given values, the studies"
        return _README.format(who=_WITH_VERSIONS if complete else _UNDATED, inputs=held)
    held = "the method and its settings, the calibrations"
    return _README.format(who=_COMPLETE if complete else _UNDATED, inputs=held)


def _packed(
    snapshot: ReportSnapshot, results: dict[str, Any], pdf: bytes, tables: bytes, **noted: Any
) -> bytes:
    report = msgspec.to_builtins(snapshot)
    del report["evaluation"]
    parts = {
        bundle.README: _readme(snapshot.evaluation.inputs, noted["complete"]).encode(),
        bundle.INPUTS: as_json(results["inputs"]),
        bundle.RESULTS: as_json(results),
        bundle.REPORT: as_json(report),
        bundle.PDF: pdf,
        bundle.TABLES: tables,
    }
    manifest = Manifest(
        report=snapshot.identifier,
        software=snapshot.evaluation.software,
        drawn_with=bundle.drawn_with(),
        sha256={name: checksum(data) for name, data in parts.items()},
        **noted,
    )
    return bundle.zipped({bundle.MANIFEST: as_json(manifest), **parts})


def with_pdf(packed: bytes, pdf: bytes) -> bytes:
    """Put the PDF into a bundle that we have just packed without one."""
    with ZipFile(BytesIO(packed)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    manifest = msgspec.json.decode(parts[bundle.MANIFEST], type=Manifest)
    manifest = replace(manifest, sha256=manifest.sha256 | {bundle.PDF: checksum(pdf)})
    return bundle.zipped(parts | {bundle.MANIFEST: as_json(manifest), bundle.PDF: pdf})


def complete_bundle(snapshot: ReportSnapshot, pdf: bytes, tables: bytes, nonce: str) -> bytes:
    """For the staff alone. `nonce` must be the same each time, and no reader's to guess."""
    results = msgspec.to_builtins(snapshot.evaluation)
    return _packed(snapshot, results, pdf, tables, complete=True, nonce=nonce)


def recomputed(stated: Snapshot, inputs: Inputs) -> Snapshot:
    """Evaluate inputs by the rules of a snapshot's own format, whatever they have since become."""
    evaluator = format1.evaluate if stated.format < 2 else evaluate_as_released
    return replace(evaluator(inputs), software=stated.software)


def _undated(inputs: Inputs) -> Inputs:
    place = {point.id: n for n, point in enumerate(inputs.plan.points)}

    def undated(laboratory: CodedLaboratory) -> CodedLaboratory:
        results = laboratory.results if laboratory.standing == "reported" else []
        printed = CodedLaboratory(**{name: getattr(laboratory, name) for name in _PRINTED})
        return replace(printed, results=sorted(results, key=lambda result: place[result.point]))

    return replace(inputs, laboratories=[undated(each) for each in inputs.laboratories])


def counting_outside(evaluation: Snapshot, dated_outside: int) -> Snapshot:
    """Flag the first so many scores, which makes a report print their number and no more."""
    place = count()
    points = [
        replace(p, scores=[replace(s, outside=next(place) < dated_outside) for s in p.scores])
        for p in evaluation.points
    ]
    return replace(evaluation, points=points)


def _of_measurands(snapshot: ReportSnapshot, pdf: bytes, tables: bytes) -> bytes:
    """These snapshots hold no dates, so nothing needs evaluating anew."""
    results = msgspec.to_builtins(snapshot.evaluation)
    results["inputs"]["laboratories"] = [
        {name: each[name] for name in ("code", "standing", "reason", "measured")}
        for each in results["inputs"]["laboratories"]
    ]
    return _packed(snapshot, results, pdf, tables, complete=False)


def readers_bundle(
    snapshot: ReportSnapshot, document: Document, pdf: bytes, tables: bytes
) -> bytes | None:
    """Give None unless the very same document follows from inputs that date nobody."""
    issued = snapshot.evaluation
    if issued.inputs.scheme:
        return _of_measurands(snapshot, pdf, tables)
    if issued.date_dependent or issued.inputs.replacements:
        return None
    undated = recomputed(issued, _undated(issued.inputs))
    outside = counts(issued).outside
    if compose(replace(snapshot, evaluation=counting_outside(undated, outside))) != document:
        return None
    results = msgspec.to_builtins(undated)
    # Left in, the defaults would read as statements.
    results["inputs"]["laboratories"] = [
        {name: each[name] for name in _PRINTED} for each in results["inputs"]["laboratories"]
    ]
    for score in (score for point in results["points"] for score in point["scores"]):
        del score["outside"]
    return _packed(snapshot, results, pdf, tables, complete=False, dated_outside=outside)
