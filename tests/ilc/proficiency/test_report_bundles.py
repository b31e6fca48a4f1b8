import json
import math
from decimal import Decimal
from functools import cache, reduce
from hashlib import sha256
from operator import getitem

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ilc.evaluation.compute import evaluate
from msgspec.structs import replace

from documents.problems import Refused
from ilc.core.given import Given
from ilc.core.inputs import Rule, StudiedItem, Study
from ilc.core.report_snapshot import Texts
from ilc.evidence import verify as verifying
from ilc.evidence.bundle import read_bundle, zipped
from ringtrial.cli import main
from tests import snapshots
from tests.ilc.evidence.test_verify import bundles_of, faults, parts_of
from tests.proficiency_snapshots import simulated


@cache
def made(centre="10", spread="0.2"):
    how = {"centre": centre, "spread": spread, "results": {"2": centre}, "left_out": ["3"]}
    inputs = simulated(5, method="median", methods=["Oven"], **how).inputs
    x, step = Decimal(centre), Decimal(spread) / 10
    items = [StudiedItem(name=str(n), values=[x + n * step, x - step]) for n in range(3)]
    first, second = inputs.scheme.measurands
    second = replace(
        second,
        rule=Rule(method="paule-mandel", sigma_rule="fixed", sigma=Decimal(spread), widened=True),
        given=[Given(kind="certified", value=x, U=step)],
        studies=[Study(kind=kind, items=items) for kind in ("homogeneity", "stability")],
    )
    inputs = replace(inputs, scheme=replace(inputs.scheme, measurands=[first, second]))
    return bundles_of(snapshots.report(snapshots.current(evaluate(inputs)), "final", texts=Texts()))


def rewritten(bundle, path, value, names=("results.json",)):
    """Set one thing, or put it through a function, and mend the checksums."""
    parts = parts_of(bundle)
    manifest = json.loads(parts["manifest.json"])
    for name in names:
        content = json.loads(parts[name])
        root = content["inputs"] if len(names) > 1 and name == "results.json" else content
        holder = reduce(getitem, path[:-1], root)
        holder[path[-1]] = value(holder[path[-1]]) if callable(value) else value
        parts[name] = json.dumps(content).encode()
        manifest["sha256"][name] = sha256(parts[name]).hexdigest()
    return zipped(parts | {"manifest.json": json.dumps(manifest).encode()})


@pytest.fixture
def figures_only(monkeypatch):
    monkeypatch.setattr(verifying, "_compare_files", lambda *_args: None)


@pytest.mark.parametrize("which", ["complete", "readers"])
def test_both_bundles_verify_and_only_the_staffs_counts_versions(which, tmp_path, capsys):
    (tmp_path / "b.zip").write_bytes(made()[which])
    assert main(["verify", str(tmp_path / "b.zip")]) == 0
    assert "10 scores" in capsys.readouterr().out
    parts = parts_of(made()[which])
    assert (b'"version"' in parts["inputs.json"] + parts["results.json"]) == (which == "complete")
    assert b"calibration" not in parts["README.txt"]


@pytest.mark.parametrize(
    ("name", "path", "value", "place"),
    [
        ("results", ["measurands", 1, "scores", 3, "z"], 0.5, "measurand Analyte 2, code 4, z is"),
        ("inputs", ["observations", 7, "values", 0], "1", "code 4, measurand Analyte 1"),
        ("inputs", ["observations", 5, "left_out"], "", "code 3, measurand Analyte 1, left_out is"),
        ("inputs", ["observations", 0, "U"], "1", "certified, measurand Analyte 2, U is"),
    ],
)
def test_a_tampered_figure_is_named_by_measurand_and_code(name, path, value, place):
    assert place in faults(rewritten(made()["readers"], path, value, [f"{name}.json"]))[0]


@pytest.mark.parametrize(
    ("path", "shift"),
    [
        ([0, "scores", 1, "deviation"], 1e-15),
        ([0, "scores", 1, "z"], 1e-14),
        ([1, "assigned", "value"], 1e-14),
        ([1, "assigned", "tau"], 1e-9),
    ],
)
def test_last_bits_may_differ_even_near_zero_but_no_more(path, shift, figures_only):
    bundle, path = made()["readers"], ["measurands", *path]
    assert not faults(rewritten(bundle, path, lambda x: x + shift))
    assert faults(rewritten(bundle, path, lambda x: x + 1e-5))


def test_a_huge_value_is_held_to_its_spread_and_not_to_its_size(figures_only):
    bundle, path = made("1e9", "0.001")["readers"], ["measurands", 0, "assigned", "value"]
    assert not faults(rewritten(bundle, path, lambda x: math.nextafter(x, 0)))
    assert faults(rewritten(bundle, path, lambda x: x + 1e-5))


def _paths(node, path=()):
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(min(len(node), 2)):
            yield (*path, key)
            yield from _paths(node[key], (*path, key))


NONSENSE = [None, [], {}, "", "0", "-1", "1e-150", "1e150", "NaN", "i0m1", "1", 0, -1, 1e308, True]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.data())
def test_nonsense_is_refused_or_faulted_and_never_raises(data):
    bundle = made()["complete"]
    names = data.draw(st.sampled_from([["results.json"], ["inputs.json", "results.json"]]))
    path = data.draw(st.sampled_from([*_paths(json.loads(parts_of(bundle)[names[0]]))]))
    try:
        opened = read_bundle(rewritten(bundle, path, data.draw(st.sampled_from(NONSENSE)), names))
    except Refused as refusal:
        assert "bundle" in str(refusal)
        return
    stated, original = opened.stated.evaluation, read_bundle(bundle).stated.evaluation
    assert verifying._faults_in_data(opened) or stated.measurands == original.measurands


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (["laboratories", 0, "code"], "2", "same code"),
        (["observations", 1, "measurand"], "i0m1", "twice"),
        (["observations", 1, "U"], "-0.3", "is not usable"),
        (["scheme", "measurands", 0, "measurand"], "i0m1", "not for the plan"),
        (["scheme", "measurands"], [], "not for the plan"),
        (["laboratories", 0, "standing"], "withdrawn", "is not usable"),
    ],
)
def test_what_an_evaluation_would_pass_by_is_refused(path, value, cause):
    with pytest.raises(Refused, match=cause):
        read_bundle(rewritten(made()["readers"], path, value, ["inputs.json", "results.json"]))
