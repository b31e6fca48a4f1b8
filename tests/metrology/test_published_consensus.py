"""The examples of ISO 13528 and NIST, and the answers of metRology, metafor and pt13528."""

import csv
import json
from collections import defaultdict
from statistics import NormalDist, fmean

import pytest
from pytest import approx

from metrology.consensus import consensus, robust
from tests.reference_data import reference_data

KEY_COMPARISONS = [
    "nist_pcb28",
    "nist_gauge_blocks",
    "nist_rf_power",
    "nist_lead_solder_k88",
    "metrology_pb_k30",
]
SINGLE = ["iso13528_e3_atrazine", "iso13528_e4_mercury", "iso13528_e13_replicates"]
PRECISION = ["astm_e691_glucose", "iso5725_sulfur_coal", "iso5725_pitch", "iso5725_creosote"]
WITH_PT13528 = ["iso13528_e1_censored", *SINGLE, "metrology_chromium"]
EVERY_SET = [*WITH_PT13528, *KEY_COMPARISONS, "metrology_rmstudy", *PRECISION]


def rows_of(name):
    return list(csv.DictReader(reference_data(f"comparisons/{name}.csv").decode().splitlines()))


def peers(name):
    return json.loads(reference_data("comparisons/peer_answers.json"))["datasets"][name]


def column(rows, key="value"):
    return [float(row[key]) for row in rows]


def censored(policy):
    share = {"ignored": 1, "half": 0.5, "deleted": None}[policy]
    rows = [row for row in rows_of("iso13528_e1_censored") if share or not row["qualifier"]]
    return [float(row["value"]) * (share if row["qualifier"] else 1) for row in rows]


def key_comparison(name, which):
    rows = [row for row in rows_of(name) if which == "all" or row["include"] == "true"]
    u = [float(row["u"]) if "u" in row else float(row["U"]) / 2 for row in rows]
    return [row["lab"] for row in rows], column(rows), u


def laboratory_means(rows, lab="lab", key="value"):
    cells = defaultdict(list)
    for row in rows:
        if row[key]:
            cells[row[lab]].append(float(row[key]))
    return [fmean(cell) for cell in cells.values()]


def robust_cases(name):
    """Give each set of values in a file, with the peers' answers for it."""
    rows, cases = rows_of(name), []
    for key, answers in peers(name).items():
        if name == "iso13528_e1_censored":
            cases.append((censored(key), answers))
        elif name in SINGLE and key == "robust":
            cases.append((column(rows, "value" if "value" in rows[0] else "mean"), answers))
        elif name == "metrology_chromium":
            cases.append((column(rows, key), answers))
        elif name in KEY_COMPARISONS:
            cases.append((key_comparison(name, key)[1], answers["robust"]))
        elif name == "metrology_rmstudy":
            cases.append((laboratory_means(rows, "Lab", key), answers["robust_of_lab_means"]))
        elif name in PRECISION:
            for which, part in (answers if "all" in answers else {"all": answers}).items():
                level = [row for row in rows if row["level"] == key]
                kept = [row for row in level if which == "all" or row["retained"] == "true"]
                cases.append((laboratory_means(kept), part["robust_of_lab_means"]))
    assert cases
    return cases


def close(expected):
    return approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("policy", "x", "s"),
    # The standard stops at the third figure, and prints 7.23 and 23.95.
    [("ignored", 26.01, 7.24), ("deleted", 26.81, 5.29), ("half", 23.96, 8.60)],
)
def test_algorithm_a_gives_iso_13528_e1(policy, x, s):
    found = consensus("algorithm-a", censored(policy))
    assert (found.value, found.scale) == approx((x, s), abs=0.005)


@pytest.mark.parametrize(
    ("method", "median_scale", "x", "s"),
    [
        ("algorithm-a", "MADe", 0.2570, 0.0395),
        ("q-hampel", "MADe", 0.2600, 0.0426),
        ("median", "MADe", 0.2620, 0.0386),
        ("median", "nIQR", 0.2620, 0.0402),
    ],
)
def test_the_robust_methods_give_iso_13528_e3(method, median_scale, x, s):
    found = consensus(method, column(rows_of("iso13528_e3_atrazine")), median_scale=median_scale)
    assert (found.value, found.scale) == approx((x, s), abs=0.00005)
    if method == "algorithm-a":
        assert found.u == approx(0.0085, abs=0.00005)


def test_algorithm_a_gives_iso_13528_e13():
    means = column(rows_of("iso13528_e13_replicates"), "mean")
    assert consensus("algorithm-a", means).value == approx(1.57, abs=0.005)


@pytest.mark.parametrize(
    ("name", "which", "method", "printed", "decimals"),
    [
        ("nist_pcb28", "all", "dersimonian-laird", 33.6, 1),
        ("nist_gauge_blocks", "all", "dersimonian-laird", 15.7, 1),
        ("nist_rf_power", "all", "dersimonian-laird", 0.8192, 4),
        ("nist_lead_solder_k88", "included", "dersimonian-laird", 197.5, 1),
        ("metrology_pb_k30", "included", "mean", 2.99, 2),
    ],
)
def test_key_comparisons_give_their_published_values(name, which, method, printed, decimals):
    _labs, x, u = key_comparison(name, which)
    assert round(consensus(method, x, u).value, decimals) == printed


@pytest.mark.parametrize("name", EVERY_SET)
def test_the_mean_and_median_agree_with_r(name):
    for x, peer in robust_cases(name):
        mean, median = consensus("mean", x), consensus("median", x)
        assert len(x) == peer["p"]
        assert (mean.value, mean.u) == close((peer["mean"], peer["sd"] / len(x) ** 0.5))
        assert (median.value, median.scale) == close((peer["median"], peer["MADe_1.483"]))
        assert consensus("median", x, median_scale="nIQR").scale == close(peer["nIQR_type7"])


@pytest.mark.parametrize("name", EVERY_SET)
def test_algorithm_a_agrees_with_metrology_given_its_unrounded_factor(name, monkeypatch):
    normal = NormalDist()
    tails = 2 * normal.cdf(-1.5)
    variance = 1 - tails - 3 * normal.pdf(1.5) + 1.5**2 * tails
    monkeypatch.setattr(robust, "CLIPPED_FACTOR", variance**-0.5)
    for x, peer in robust_cases(name):
        found = consensus("algorithm-a", x)
        assert {"x": found.value, "s": found.scale, "u": found.u} == close(peer["metRology_algA"])


@pytest.mark.parametrize("name", WITH_PT13528)
@pytest.mark.parametrize(
    ("method", "key"), [("algorithm-a", "pt13528_algA_converged"), ("q-hampel", "pt13528_q_hampel")]
)
def test_the_robust_methods_agree_with_pt13528(name, method, key):
    for x, peer in robust_cases(name):
        found = consensus(method, x)
        assert {"x": found.value, "s": found.scale} == close(peer[key])


@pytest.mark.parametrize("name", KEY_COMPARISONS)
def test_the_weighted_methods_agree_with_metafor(name):
    for which, peer in peers(name).items():
        _labs, x, u = key_comparison(name, which)
        plain, mean = peer["weighted_mean"], consensus("weighted-mean", x, u)
        assert (mean.value, mean.u) == close((plain["x"], plain["u"]))
        for method, key in [("dersimonian-laird", "metafor_DL"), ("paule-mandel", "metafor_PM")]:
            found = consensus(method, x, u)
            assert {"x": found.value, "u": found.u, "tau": found.tau} == close(peer[key])
            for figure in ("chi2", "p_value", "birge_ratio"):
                assert getattr(found, figure) == getattr(mean, figure) == close(plain[figure])


@pytest.mark.parametrize("name", KEY_COMPARISONS)
def test_the_largest_consistent_subset_agrees_with_metrology(name):
    for which, peer in peers(name).items():
        labs, x, u = key_comparison(name, which)
        found, (best,) = consensus("largest-consistent-subset", x, u), peer["metRology_LCS"]
        left_out = [lab for lab, inside in zip(labs, found.inside, strict=True) if not inside]
        assert left_out == best["excluded"]
        assert (found.value, found.u, found.chi2) == close((best["x"], best["u"], best["chi2"]))
        assert found.ties == ()
