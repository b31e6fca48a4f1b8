import json
import subprocess
import sys
from datetime import date
from decimal import Decimal
from functools import cache
from hashlib import sha256
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from documents.pdf import render_pdf
from documents.problems import Refused
from documents.workbook import render_workbook
from ilc.evidence import bundle
from ilc.evidence.bundle import read_bundle, zipped
from ilc.evidence.bundling import complete_bundle, readers_bundle
from ilc.evidence.verify import verify
from ilc.reports.document import compose
from ringtrial.cli import main
from tests import snapshots
from tests.documents.samples import picture


def report(value="5.31"):
    """Simulated. Code 2 fails, and code 3 measured after the closing calibration."""
    laboratories = [
        snapshots.laboratory(1, {"p": (value, "0.81")}, day=date(2024, 9, 3), is_cmc=True),
        snapshots.laboratory(2, {"p": ("9.47", "0.27")}, day=date(2024, 12, 17), version=3),
        snapshots.laboratory(3, {"p": ("6.83", "1.93", "2.87")}, day=date(2025, 2, 19)),
    ]
    evaluated = snapshots.one_point(laboratories, ("5.00", "0.30"), ("5.72", "0.64"))
    return snapshots.report(snapshots.current(evaluated), "final", logo=picture())


def bundles_of(snapshot):
    document = compose(snapshot)
    pdf, tables = render_pdf(document), render_workbook(document)
    return {
        "complete": complete_bundle(snapshot, tables, "nonce").with_pdf(pdf),
        "readers": (readers := readers_bundle(snapshot, tables)) and readers.with_pdf(pdf),
    }


@cache
def made(value="5.31"):
    return bundles_of(report(value))


def parts_of(data):
    with ZipFile(BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def altered(changed, which="complete", mended=True, **stated):
    parts = parts_of(made()[which]) | changed
    manifest = json.loads(parts["manifest.json"]) | stated
    if mended:
        manifest["sha256"] |= {name: sha256(data).hexdigest() for name, data in changed.items()}
    return zipped(parts | {"manifest.json": json.dumps(manifest).encode()})


def edited(name, old, new):
    part = parts_of(made()["complete"])[name]
    assert old.encode() in part
    return {name: part.replace(old.encode(), new.encode(), 1)}


def faults(data):
    return verify(read_bundle(data)).faults


@pytest.fixture
def command(tmp_path, capsys):
    def run(data, *options):
        (tmp_path / "b.zip").write_bytes(data)
        return main(["verify", str(tmp_path / "b.zip"), *options]), capsys.readouterr()

    return run


def test_a_fresh_process_without_django_draws_the_same_bytes_logo_included(tmp_path):
    (tmp_path / "b.zip").write_bytes(made()["readers"])
    script = "import sys; sys.modules['django'] = None; from ringtrial.cli import main; "
    arguments = [sys.executable, "-c", script + "sys.exit(main())", "verify", "--json"]
    done = subprocess.run([*arguments, tmp_path / "b.zip"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    answer, parts = json.loads(done.stdout), parts_of(made()["readers"])
    assert answer["verified"] and answer["scores"] == 3
    assert answer["pdf_sha256"] == sha256(parts["report.pdf"]).hexdigest()


def test_a_bundle_is_the_same_bytes_every_time():
    assert bundles_of(report()) == made()
    assert {part.date_time[0] for part in ZipFile(BytesIO(made()["complete"])).filelist} == {1980}


def test_a_pass_says_what_it_does_not_prove(command):
    status, printed = command(made()["complete"])
    assert status == 0 and "3 scores" in printed.out and "not who made it" in printed.out


def test_the_readers_bundle_says_nothing_of_a_code_that_the_report_does_not():
    private = ["2024-09-03", "2024-12-17", "2025-02-19", '"outside"', '"version"', '"is_cmc"']
    for which, expected in [("complete", private), ("readers", [])]:
        text = parts_of(made()[which])["results.json"] + parts_of(made()[which])["inputs.json"]
        assert [each for each in private if each.encode() in text] == expected


@pytest.mark.parametrize("how", [{}, {"method": "mean", "recall": True}])
def test_where_figures_depend_on_the_date_only_the_staff_have_a_bundle(how):
    bundles = bundles_of(snapshots.report(snapshots.dated_evaluation(**how)))
    assert bundles["readers"] is None and not faults(bundles["complete"])


def test_readers_get_no_bundle_that_would_not_give_the_same_figures():
    dated = snapshots.current(snapshots.dated_evaluation())
    unflagged = replace(
        dated, measurands=[replace(m, reveals_date=False) for m in dated.measurands]
    )
    assert readers_bundle(snapshots.report(unflagged), b"") is None


def _leaves(node, path=()):
    if isinstance(node, dict | list):
        for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _leaves(inner, (*path, key))
    else:
        yield path, node


def _changed(leaf, step):
    """Another figure, date, tick or verdict; None for what is none of these."""
    if isinstance(leaf, bool):
        return not leaf
    if isinstance(leaf, int | float):
        return leaf + 1 if isinstance(leaf, int) else leaf + step * 1e-6
    if leaf and leaf.startswith("202"):
        return "2023" + leaf[4:]
    if leaf and leaf.replace(".", "", 1).isdigit():
        return str(Decimal(leaf) + Decimal(step).scaleb(-3))
    return {"satisfactory": "unsatisfactory", "limited": "strong", "mean": "linear"}.get(leaf)


def _figures(which):
    for name in ("inputs.json", "results.json"):
        for path, leaf in _leaves(json.loads(parts_of(made()[which])[name])):
            if path != ("format",) and _changed(leaf, 1) is not None:
                yield which, name, path


@cache
def figures():
    return [*_figures("complete"), *_figures("readers")]


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.data(), st.integers(-3000, 3000).filter(bool))
def test_any_one_changed_figure_is_named_even_with_the_checksums_mended(data, step):
    which, name, (*way, key) = data.draw(st.sampled_from(figures()))
    node = content = json.loads(parts_of(made()[which])[name])
    for each in way:
        node = node[each]
    node[key] = _changed(node[key], step)
    try:
        found = " ".join(faults(altered({name: json.dumps(content).encode()}, which))[:2])
    except Refused as refusal:
        assert key in ("code", "U", "k") and "is not usable" in str(refusal)
        return
    named = f"{way[-1]} {key + 1}" if isinstance(key, int) else key
    # A flag that is off is not stored.
    assert f"{named} is " in found and (node[key] is False or str(node[key]) in found)


def test_a_changed_score_exits_with_1_and_is_named_by_point_and_code(command):
    status, printed = command(altered(edited("results.json", "unsatisfactory", "satisfactory")))
    assert status == 1 and not printed.out
    assert "point 1 g, code 2, verdict is satisfactory, but the inputs give unsat" in printed.err


def test_a_dropped_zero_and_a_dropped_result_are_changes():
    assert "values 1 is 5.0," in faults(altered(edited("inputs.json", '"5.00"', '"5.0"')))[0]
    inputs = json.loads(parts_of(made()["complete"])["inputs.json"])
    del inputs["observations"][-1]
    found = faults(altered({"inputs.json": json.dumps(inputs).encode()}))
    assert "number of observations is 4" in found[0]


def test_a_part_that_no_figure_rests_on_is_held_by_its_checksum():
    [fault] = faults(altered({"README.txt": b"Other words"}, mended=False))
    assert fault.startswith("README.txt: Its checksum")


OTHER_SOFTWARE = {"drawn_with": {"report.pdf": "Ringtrial 0.0", "tables.xlsx": "Ringtrial 0.0"}}


@pytest.mark.parametrize("stated", [{}, OTHER_SOFTWARE], ids=["same", "other software"])
@pytest.mark.parametrize("name", ["report.pdf", "tables.xlsx"])
def test_a_changed_figure_in_the_pdf_or_the_tables_is_named(name, stated):
    forged = parts_of(made("5.32")["complete"])[name]
    [fault] = faults(altered({name: forged}, **stated))
    assert fault.startswith(name) and "“5.32”, but the data give “5.31”" in fault


def test_data_that_were_recomputed_are_caught_by_the_pdf():
    other = parts_of(made("5.32")["complete"])
    found = faults(altered({name: other[name] for name in ("inputs.json", "results.json")}))
    assert "“5.31”, but the data give “5.32”" in found[0]


def test_a_pdf_with_the_right_text_passes_only_from_other_software_and_with_a_warning():
    redrawn = {"report.pdf": render_pdf(compose(replace(report(), logo=picture(colour="red"))))}
    assert "something else in it has changed" in faults(altered(redrawn))[0]
    findings = verify(read_bundle(altered(redrawn, **OTHER_SOFTWARE)))
    assert not findings.faults and "only the figures" in findings.warnings[0]


def test_a_workbook_that_windows_zipped_is_the_same_workbook():
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        for name, data in parts_of(parts_of(made()["complete"])["tables.xlsx"]).items():
            part = ZipInfo(name)
            part.create_system = 0
            archive.writestr(part, data, ZIP_DEFLATED, 1)
    findings = verify(read_bundle(altered({"tables.xlsx": file.getvalue()})))
    assert (findings.faults, findings.warnings) == ([], [])


def test_a_workbook_with_another_style_is_not_the_same_workbook():
    parts = parts_of(parts_of(made()["complete"])["tables.xlsx"])
    parts["xl/styles.xml"] = parts["xl/styles.xml"].replace(b"A4262C", b"FFFFFF")
    assert "something else in it" in faults(altered({"tables.xlsx": zipped(parts)}))[0]


@pytest.mark.parametrize("format", [1, 2])
def test_a_manifest_cannot_claim_the_looser_check_of_an_earlier_format(command, format):
    status, printed = command(altered({}, format=format))
    assert status == 2 and "earlier format" in printed.err


def test_data_that_cannot_be_evaluated_or_drawn_fail_without_a_crash():
    assert "cannot be evaluated" in str(faults(altered(edited("inputs.json", '"mean"', '"other"'))))
    assert "can be drawn" in faults(altered(edited("report.json", "iVBOR", "AAAAA")))[0]
    assert "cannot be read" in faults(altered({"report.pdf": b"%PDF-"}))[0]


def test_what_is_no_bundle_exits_with_2_and_says_why(command, monkeypatch):
    whole = made()["complete"]
    parts = parts_of(whole)
    for data, message in [
        (b"", "not an evidence bundle"),
        (parts["tables.xlsx"], "it has no manifest.json"),
        (whole[:5000], "cannot be unpacked"),
        (zipped({"manifest.json": b'{"format": 4}'}), "later format"),
        (altered(edited("results.json", '"format": 3', '"format": 4')), "later format"),
        (zipped({k: v for k, v in parts.items() if k != "report.pdf"}), "report.pdf is missing"),
        (altered({"other.pdf": b""}), "a part too many"),
        (altered({"inputs.json": b"[" * 100_000}), "damaged: inputs.json"),
        (altered(edited("inputs.json", '"5.31"', '"x"')), "observations[2].values[0]"),
        (altered(edited("inputs.json", '"2.87"', '"0"')), "is not usable"),
        (altered(edited("inputs.json", '"5.31"', '"1e999999999"')), "not a usable number"),
        (b"PK" + bytes(bundle.MAX_BUNDLE_BYTES), "larger than the limit of 90 MB"),
    ]:
        status, printed = command(data)
        assert status == 2 and message in printed.err, message
    monkeypatch.setattr(bundle, "MAX_UNPACKED_BYTES", 10**6)
    status, printed = command(altered({"README.txt": bytes(10**6)}))
    assert status == 2 and "Unpacked, the bundle is larger" in printed.err


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(-600, 600), st.integers(1, 255))
def test_a_wrong_byte_in_the_zip_is_refused_or_changes_no_part(place, mask):
    data = bytearray(made()["complete"])
    data[place] ^= mask
    try:
        parts = read_bundle(bytes(data)).parts
    except Refused as refusal:
        assert "bundle" in str(refusal)
    else:
        assert parts == read_bundle(made()["complete"]).parts
