"""Recompute a bundle from its inputs, and say where it does not hold together. Needs no Django."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Any

import msgspec
from msgspec.structs import replace

from documents import fonts
from documents.i18n import gettext as _
from documents.pdf import render_pdf
from documents.workbook import render_workbook
from ilc.core.disclosure import is_named
from ilc.core.format1.conversion import upgraded_inputs
from ilc.core.format1.files import pdf_faults, workbook_faults
from ilc.core.inputs import Inputs
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.snapshot import FORMAT, Snapshot
from ilc.evaluation.terms import terms_of
from ilc.evidence.bundle import (
    ANNEX,
    INPUTS,
    MANIFEST,
    PARTS,
    PDF,
    RESULTS,
    TABLES,
    Bundle,
    checksum,
    drawn_with,
    has_same_parts,
)
from ilc.evidence.bundling import counting_outside, recomputed, recomputed_as_released
from ilc.evidence.measurands import agrees, spread_of
from ilc.evidence.printed import Word, pdf_pages, pdf_words, workbook_sheets, workbook_words
from ilc.reports.document import compose

# Another machine may round the last bit of a square root the other way.
_TOLERANCE = 1e-12
_MOST_NAMED = 1000
_CONTEXT = 6  # words


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # what could not be compared
    is_partial: bool = False  # the PDF could not be compared at all


@dataclass(frozen=True)
class _Subjects:
    """Names and spreads by id."""

    names: Mapping[str, str] = field(default_factory=dict)
    spreads: Mapping[str, float] = field(default_factory=dict)

    def label(self, key: str, n: int, row: dict[str, Any]) -> str:
        """Name a row of a list as a reader would look it up."""
        whose = _("code %(code)s") % row if "code" in row else row.get("role") or row.get("kind")
        name = self.names.get(row.get("measurand") or row.get("point") or row.get("id", ""))
        return ", ".join(filter(None, [whose, name])) or f"{key} {n}"


def _agree(name: str, found: Any, due: Any, spread: float | None) -> bool:
    if not (isinstance(found, float) and isinstance(due, float)):
        return bool(found == due)
    if spread is None:
        return math.isclose(found, due, rel_tol=_TOLERANCE)
    return agrees(name, found, due, spread)


def _differences(
    found: Any,
    due: Any,
    subjects: _Subjects,
    place: tuple[str, ...] = (),
    spread: float | None = None,  # of the measurand that this is part of
) -> Iterator[dict[str, object]]:
    if isinstance(found, dict) and isinstance(due, dict):
        by_code = place[-1:] == ("left_out",)
        for key in due | found:
            inner = (*place, _("code %(code)s") % {"code": key} if by_code else key)
            yield from _differences(found.get(key), due.get(key), subjects, inner, spread)
    elif isinstance(found, list) and isinstance(due, list):
        *outer, key = place
        if len(found) != len(due):
            yield {"place": ", ".join([*outer, f"number of {key}"]), "a": len(found), "b": len(due)}
            return
        for n, (a, b) in enumerate(zip(found, due, strict=True), start=1):
            if a != b:
                row = b if isinstance(b, dict) else {}
                inner = (*outer, subjects.label(key, n, row))
                own = subjects.spreads.get(row.get("measurand", ""), spread)
                yield from _differences(a, b, subjects, inner, own)
    elif not _agree(place[-1], found, due, spread):
        yield {"place": ", ".join(place), "a": found, "b": due}


def _named(wording: str, found: object, due: object, subjects: _Subjects) -> list[str]:
    # As JSON has them, so that 0.2 does not pass for 0.20.
    every = _differences(msgspec.to_builtins(found), msgspec.to_builtins(due), subjects)
    return [wording % each for each in islice(every, _MOST_NAMED)]


def _subjects(bundle: Bundle) -> _Subjects:
    inputs = bundle.stated_inputs
    plan = (inputs if isinstance(inputs, Inputs) else upgraded_inputs(inputs)).plan
    noun = terms_of(plan).measurand
    return _Subjects({id: f"{noun} {name}" for id, name in plan.names().items()})


def _faults_in_data(bundle: Bundle) -> list[str]:
    stated, inputs, subjects = bundle.stated.evaluation, bundle.stated_inputs, _subjects(bundle)
    wording = f"{INPUTS}: " + _("%(place)s is %(a)s, but the results were made from %(b)s.")
    faults = _named(wording, inputs, stated.inputs, subjects)
    evaluator: Any = recomputed if isinstance(stated, Snapshot) else recomputed_as_released
    try:
        fresh = evaluator(stated, inputs)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        return [
            *faults,
            f"{INPUTS}: " + _("These cannot be evaluated: %(cause)s") % {"cause": error},
        ]
    if isinstance(stated, Snapshot) and stated.format < FORMAT:
        # The evaluator of an earlier format would pass by whatever that had no place for.
        faults += _named(wording, inputs, fresh.inputs, subjects)
    subjects = _Subjects(subjects.names, {m.measurand: spread_of(m) for m in fresh.measurands})
    wording = f"{RESULTS}: " + _("%(place)s is %(a)s, but the inputs give %(b)s.")
    return faults + _named(wording, replace(stated, inputs=fresh.inputs), fresh, subjects)


def _is_figure(word: str) -> bool:
    return any(map(str.isdigit, word)) or "satisfactory" in word or "questionable" in word


def _first_difference(found: list[Word], due: list[Word], figures_only: bool) -> str:
    def compared(words: list[Word]) -> list[int]:
        return [n for n, (_place, text) in enumerate(words) if not figures_only or _is_figure(text)]

    for i, j in zip_longest(compared(found), compared(due)):
        if i is None:
            return _("It ends before %(place)s, which should have “%(b)s”.") % {
                "place": due[j][0],
                "b": due[j][1],
            }
        if j is None or found[i][1] != due[j][1]:
            return _("After “%(before)s”, %(place)s has “%(a)s”, but the data give “%(b)s”.") % {
                "before": " ".join(text for _place, text in found[max(i - _CONTEXT, 0) : i]),
                "place": found[i][0],
                "a": found[i][1],
                "b": "" if j is None else due[j][1],
            }
    return ""


def _compare(
    bundle: Bundle, name: str, due: bytes, words_of: Callable[..., Any], findings: Findings
) -> None:
    if bundle.parts[name] == due or (name == TABLES and has_same_parts(bundle.parts[name], due)):
        return
    theirs, ours = bundle.manifest.drawn_with.get(name, ""), drawn_with(fonts.installed())[name]
    found, wanted = words_of(bundle.parts[name]), words_of(due)
    if found is None or wanted is None:
        fault = _("This is not the file that the data give, and its text cannot be read.")
    else:
        fault = _first_difference(found, wanted, figures_only=theirs != ours)
    if theirs == ours:
        fault = fault or _("Its text is right, but a plot or something else in it has changed.")
    else:
        warning = _(
            "%(part)s was drawn by other software (%(theirs)s) than this (%(ours)s), so only the "
            "figures and verdicts in its text were compared. A change of layout can upset that; "
            "the same software compares every byte."
        )
        findings.warnings.append(warning % {"part": name, "theirs": theirs, "ours": ours})
    findings.faults += [f"{name}: {fault}"] if fault else []


def _compare_files_of_earlier_layout(bundle: Bundle, findings: Findings) -> None:
    sheets, pages = workbook_sheets(bundle.parts[TABLES]), pdf_pages(bundle.parts[PDF])
    unreadable = [_("Its text cannot be read.")]
    in_tables = unreadable if sheets is None else [*workbook_faults(bundle.snapshot, sheets)]
    # The PDF is held against the workbook only where that is sound.
    sound = {} if in_tables or sheets is None else sheets
    in_pdf = unreadable if pages is None else pdf_faults(bundle.snapshot, pages, sound)
    for name, faults in ((PDF, in_pdf), (TABLES, in_tables)):
        findings.faults += [f"{name}: {fault}" for fault in islice(faults, _MOST_NAMED)]
    findings.warnings.append(
        _(
            "This bundle is of format %(format)d, whose layout is no longer drawn. So its results, "
            "reference values, scores, verdicts and the provider's texts were compared with the "
            "data, and the PDF's tables with the workbook's. Plots and other text were not. "
            "Ringtrial %(version)s compares every byte."
        )
        % {"format": bundle.manifest.format, "version": bundle.manifest.software}
    )


def _annexes_due(bundle: Bundle) -> dict[str, str]:
    """Give each annex's part with the checksum that the report's data have for it."""
    annexes = bundle.stated.annexes if isinstance(bundle.stated, ReportSnapshot) else []
    return {ANNEX % number: each.sha256 for number, each in enumerate(annexes, start=1)}


def _faults_in_annexes(bundle: Bundle) -> Iterator[str]:
    due = _annexes_due(bundle)
    for name in sorted({*due, *bundle.parts} - {*PARTS}):
        if name not in bundle.parts:
            yield f"{name}: " + _("The report has this annex, and the bundle lacks it.")
        elif checksum(bundle.parts[name]) != due.get(name):
            yield f"{name}: " + _("This is not an annex that the report was issued with.")


def _compare_files(bundle: Bundle, findings: Findings) -> None:
    if not isinstance(stated := bundle.stated, ReportSnapshot):
        _compare_files_of_earlier_layout(bundle, findings)
        return
    evaluation = stated.evaluation
    if not (bundle.manifest.complete or is_named(evaluation)):
        evaluation = counting_outside(evaluation, bundle.manifest.dated_outside)
    lacking = sorted({*bundle.manifest.fonts} - {font.family for font in fonts.installed()})
    try:
        document = compose(replace(stated, evaluation=evaluation))
        annexes = [bundle.parts[name] for name in _annexes_due(bundle)]
        pdf = b"" if lacking else render_pdf(document, annexes)
        tables = render_workbook(document)
    except Exception as error:  # data that no site made can upset a renderer in any way
        fault = _("No report can be drawn from these data: %(cause)s") % {"cause": error}
        findings.faults.append(fault)
        return
    if lacking:
        warning = _(
            "%(part)s was not compared with the data, since it was drawn with fonts that are not "
            "here: %(fonts)s. Set %(variable)s to a folder that has them, and verify again."
        )
        words = {"part": PDF, "fonts": ", ".join(lacking)[:200], "variable": fonts.VARIABLE}
        findings.warnings.append(warning % words)
        findings.is_partial = True
    else:
        _compare(bundle, PDF, pdf, pdf_words, findings)
    _compare(bundle, TABLES, tables, workbook_words, findings)


def _manifest_faults(bundle: Bundle) -> Iterator[str]:
    manifest, snapshot = bundle.manifest, bundle.stated
    for name, data in bundle.parts.items():
        if manifest.sha256.get(name) != checksum(data):
            yield f"{name}: " + _("Its checksum is not the one in the manifest.")
    stated = {"report": manifest.report, "software": manifest.software}
    due = {"report": snapshot.identifier, "software": snapshot.evaluation.software}
    wording = f"{MANIFEST}: " + _("%(place)s is %(a)s, but the data have %(b)s.")
    yield from _named(wording, stated, due, _Subjects())


def verify(bundle: Bundle) -> Findings:
    findings = Findings([*_faults_in_data(bundle), *_faults_in_annexes(bundle)])
    # Where the data are at odds, there is no saying what the PDF should hold.
    if not findings.faults:
        with fonts.only(bundle.manifest.fonts):
            _compare_files(bundle, findings)
    findings.faults += _manifest_faults(bundle)
    return findings
