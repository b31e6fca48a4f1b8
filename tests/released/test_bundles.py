"""Bundles of format 1 verify whatever scores and layout become, and altered ones do not."""

import json
import random
import re
from functools import cache
from hashlib import sha256

import msgspec
import pytest

from ilc.core import format1
from ilc.core.format1.files import pdf_faults, workbook_faults
from ilc.core.format1.snapshot import Inputs
from ilc.evidence import bundling
from ilc.evidence import verify as verifying
from ilc.evidence.bundle import read_bundle, zipped
from ilc.evidence.printed import pdf_pages, workbook_sheets
from tests.released.pinned import FOLDER, bundles, losses, parts_of, recorded


def findings(data):
    return verifying.verify(read_bundle(data))


def altered(name, changed):
    """Put other parts in a bundle, and mend its checksums."""
    parts = parts_of(bundles()[name]) | changed
    manifest = json.loads(parts["manifest.json"])
    manifest["sha256"] |= {part: sha256(data).hexdigest() for part, data in changed.items()}
    return zipped(parts | {"manifest.json": json.dumps(manifest).encode()})


@cache
def opened(name):
    bundle = read_bundle(bundles()[name])
    pages, sheets = pdf_pages(bundle.parts["report.pdf"]), bundle.parts["tables.xlsx"]
    return bundle.snapshot, pages, workbook_sheets(sheets)


def test_the_frozen_evaluator_gives_what_the_release_did_for_every_method_and_score():
    cases = recorded("evaluations")
    assert len(cases) > 100
    for then in cases:
        now = format1.evaluate(msgspec.convert(then["inputs"], Inputs))
        assert not [*losses(then, msgspec.to_builtins(now) | {"software": then["software"]})]


@pytest.mark.parametrize("name", [*sorted(bundles()), "humidity"])
def test_an_issued_bundle_verifies_without_todays_evaluator_or_layout(name, monkeypatch):
    monkeypatch.setattr(bundling, "evaluate_as_released", None)
    monkeypatch.setattr(verifying, "compose", None)
    found = findings(bundles().get(name) or (FOLDER / "evidence.zip").read_bytes())
    assert found.faults == []
    assert "Plots and other text were not" in found.warnings[0]


@pytest.mark.parametrize("name", ["points", "measurands"])
def test_a_bundle_of_format_2_verifies_without_todays_layout(name, monkeypatch):
    monkeypatch.setattr(verifying, "compose", None)
    data = (FOLDER.with_name("format-2") / f"{name}.zip").read_bytes()
    assert findings(data).faults == [] and "of format 2" in findings(data).warnings[0]
    parts = parts_of(data)
    parts["results.json"] = parts["results.json"].replace(b'"satisfactory"', b'"unsatisfactory"', 1)
    assert "verdict is unsatisfactory, but the inputs" in findings(zipped(parts)).faults[0]


def test_a_changed_score_is_named():
    results = parts_of(bundles()["linear-F1"])["results.json"]
    results = results.replace(b'"unsatisfactory"', b'"satisfactory"', 1)
    [fault] = findings(altered("linear-F1", {"results.json": results})).faults
    assert "verdict is satisfactory, but the inputs give unsatisfactory" in fault


@pytest.mark.parametrize("round", ["replaced", "sequential"])
@pytest.mark.parametrize("part", ["report.pdf", "tables.xlsx"])
def test_the_amended_reports_file_does_not_pass_for_the_originals(round, part):
    other = {part: parts_of(bundles()[f"{round}-F2"])[part]}
    faults = findings(altered(f"{round}-F1", other)).faults
    assert faults and all(fault.startswith(part) for fault in faults)


@pytest.mark.parametrize("round", ["replaced", "sequential"])
def test_data_that_were_recomputed_are_caught_by_the_files(round):
    other = parts_of(bundles()[f"{round}-F2"])
    data = {part: other[part] for part in ("inputs.json", "results.json")}
    faults = findings(altered(f"{round}-F1", data)).faults
    assert {fault.partition(":")[0] for fault in faults} == {"report.pdf", "tables.xlsx"}


def test_other_conclusions_and_an_unreadable_pdf_fail():
    report = parts_of(bundles()["linear-F1"])["report.json"].replace(b"1 of these", b"0 of these")
    assert "0 of these" in findings(altered("linear-F1", {"report.json": report})).faults[0]
    assert "cannot be read" in findings(altered("linear-F1", {"report.pdf": b"%PDF"})).faults[0]


_DECIMAL = re.compile(r"(?<![\w.])\d+\.\d+")


def _raised(figure):
    return figure[:-1] + str((int(figure[-1]) + 1) % 10)


@pytest.mark.parametrize("name", ["imported-F1", "replaced-F2", "sequential-F1", "replicated-F1"])
def test_any_one_figure_changed_in_a_table_of_the_workbook_is_caught(name):
    snapshot, pages, sheets = opened(name)
    cells = [
        (sheet, n, column)
        for sheet, rows in sheets.items()
        for n, row in rows.items()
        for column, text in row.items()
        if n > 4 and _DECIMAL.fullmatch(text.lstrip("-"))
    ]
    assert len(cells) > 15
    for sheet, n, column in random.Random(0).sample(cells, min(len(cells), 60)):
        row = sheets[sheet][n] | {column: _raised(sheets[sheet][n][column])}
        forged = sheets | {sheet: sheets[sheet] | {n: row}}
        faults = [*workbook_faults(snapshot, forged), *pdf_faults(snapshot, pages, forged)]
        assert faults, (sheet, n, column)


@pytest.mark.parametrize("name", ["imported-F1", "replaced-F1", "sequential-F1", "replicated-F1"])
def test_any_one_figure_or_verdict_changed_in_a_printed_result_is_caught(name):
    snapshot, pages, sheets = opened(name)
    tried = 0
    for n, page in enumerate(pages):
        for line in re.finditer(r"(?m)^\w .*\d (un)?satisfactory.*$", page):
            verdict = "satisfactory" if line[1] else "unsatisfactory"
            lines = [re.sub("(un)?satisfactory", verdict, line[0])]
            lines += [
                line[0][: x.start()] + _raised(x[0]) + line[0][x.end() :]
                for x in _DECIMAL.finditer(line[0])
            ]
            for forged in lines:
                text = page[: line.start()] + forged + page[line.end() :]
                assert [*pdf_faults(snapshot, [*pages[:n], text, *pages[n + 1 :]], sheets)], forged
                tried += 1
    assert tried > 10
