"""Published and peer answers, through the command."""

from collections import Counter
from functools import partial

import pytest
from pytest import approx

from tests.evaluating import evaluated
from tests.metrology.test_published_consensus import KEY_COMPARISONS, close, peers, rows_of
from tests.reference_data import reference_data

STUDIES = ["iso5725_sulfur_coal", "iso5725_pitch", "iso5725_creosote"]
GRUBBS = ["low", "high", "double_low", "double_high"]


@pytest.fixture
def evaluate(tmp_path, capsys):
    return partial(evaluated, tmp_path, capsys)


def text_of(name, which="included"):
    text = reference_data(f"comparisons/{name}.csv").decode()
    return text.replace("false", "true") if which == "all" else text


def long_form(name):
    """From a column for each measurand and a row for each replicate."""
    lines, seen = ["lab,point,replicate,value"], Counter()
    for row in rows_of(name):
        (_header, lab), *results = row.items()
        seen[lab] += 1
        lines += [f"{lab},{point},{seen[lab]},{value}" for point, value in results if value]
    return "\n".join(lines)


def agrees_on_location(evaluate, text, answers, *options):
    """`answers` are the peers', by point."""

    def points(*more):
        found = {point["point"]: point for point in evaluate(text, *options, *more)["points"]}
        assert found.keys() == answers.keys()
        return [(found[name], answers[name]) for name in answers]

    for point, peer in points("--method=mean"):
        assert (point["results"], point["value"]) == close((peer["p"], peer["mean"]))
        assert point["u"] == close(peer["sd"] / peer["p"] ** 0.5)
    for scale, key in [("MADe", "MADe_1.483"), ("nIQR", "nIQR_type7")]:
        for point, peer in points("--method=median", "--median-scale", scale):
            assert (point["value"], point["scale"]) == close((peer["median"], peer[key]))
    for point, peer in points():
        # metRology's factor is 1.1334 where ISO prints 1.134, which clipping then magnifies.
        theirs = peer["metRology_algA"]
        assert point["value"] == approx(theirs["x"], abs=0.002 * theirs["s"])
        assert (point["scale"], point["u"]) == approx((theirs["s"], theirs["u"]), rel=0.005)
    for method, key in [
        ("algorithm-a", "pt13528_algA_converged"),
        ("q-hampel", "pt13528_q_hampel"),
    ]:
        if all(key in peer for peer in answers.values()):
            for point, peer in points("--method", method):
                assert {"x": point["value"], "s": point["scale"]} == close(peer[key])


@pytest.mark.parametrize(
    ("policy", "key", "x", "s"),
    [
        ("limit", "ignored", 26.01, 7.24),
        ("leave-out", "deleted", 26.81, 5.29),
        ("half-limit", "half", 23.96, 8.60),
    ],
)
def test_censored_results_of_iso_13528_e1(evaluate, policy, key, x, s):
    text = text_of("iso13528_e1_censored")
    (point,) = evaluate(text, "--censored", policy)["points"]
    assert (point["value"], point["scale"]) == approx((x, s), abs=0.005)
    agrees_on_location(
        evaluate, text, {None: peers("iso13528_e1_censored")[key]}, "--censored", policy
    )
    in_the_cell = text.replace("qualifier,", "").replace("<,", "<").replace(",,", ",")
    assert evaluate(in_the_cell, "--censored", policy)["points"] == [point]


@pytest.mark.parametrize(
    ("name", "options", "printed", "decimals"),
    [
        ("iso13528_e3_atrazine", "", {"value": 0.2570, "scale": 0.0395, "u": 0.0085}, 4),
        ("iso13528_e3_atrazine", "--method q-hampel", {"value": 0.2600, "scale": 0.0426}, 4),
        ("iso13528_e3_atrazine", "--method median", {"value": 0.2620, "scale": 0.0386}, 4),
        ("iso13528_e3_atrazine", "--method median --median-scale nIQR", {"scale": 0.0402}, 4),
        ("nist_pcb28", "--method dersimonian-laird", {"value": 33.6}, 1),
        ("nist_gauge_blocks", "--method dersimonian-laird", {"value": 15.7}, 1),
        ("nist_rf_power", "--method dersimonian-laird", {"value": 0.8192}, 4),
        ("nist_lead_solder_k88", "--method dersimonian-laird", {"value": 197.5}, 1),
        ("metrology_pb_k30", "--method mean", {"value": 2.99, "results": 9}, 2),
    ],
)
def test_published_assigned_values(evaluate, name, options, printed, decimals):
    (point,) = evaluate(text_of(name), *options.split())["points"]
    assert {key: round(point[key], decimals) for key in printed} == printed


@pytest.mark.parametrize("name", ["iso13528_e3_atrazine", "iso13528_e4_mercury"])
def test_single_results_agree_with_the_peers(evaluate, name):
    agrees_on_location(evaluate, text_of(name), {None: peers(name)["robust"]})


def test_two_materials_agree_with_the_peers(evaluate):
    agrees_on_location(evaluate, long_form("metrology_chromium"), peers("metrology_chromium"))


def test_replicates_of_iso_13528_e13(evaluate):
    # Only means and standard deviations were published: these four replicates have the same.
    text = "lab,replicate,value\n" + "\n".join(
        f"{row['row']},{n},{float(row['mean']) + sign * float(row['sd']) * 0.75**0.5:.15f}"
        for row in rows_of("iso13528_e13_replicates")
        for n, sign in enumerate([-1, -1, 1, 1])
    )
    (point,) = evaluate(text)["points"]
    assert (point["value"], point["precision"]["robust_s_r"]) == approx((1.57, 0.34), abs=0.005)
    peer = peers("iso13528_e13_replicates")
    assert point["precision"]["robust_s_r"] == approx(peer["metRology_algS"], rel=1e-4)
    means = text_of("iso13528_e13_replicates").replace("mean", "value")
    agrees_on_location(evaluate, means, {None: peer["robust"]})


def test_mercury_scores_of_iso_13528_e4(evaluate):
    options = ["--method", "certified", "--sigma-pt", "0.0066", "--score", "z"]
    # The standard takes every U as it stands, also where k is 1.732.
    header, *rows = text_of("iso13528_e4_mercury").splitlines()
    text = "\n".join([f"{header},coverage", *(f"{row},95" for row in rows)])
    content = evaluate(text, *options, reference="value,U\n0.044,0.0082")
    for score, row in zip(content["scores"], rows_of("iso13528_e4_mercury"), strict=True):
        for key in ("z", "z_prime", "zeta", "En"):
            assert score[key] == approx(float(row[f"pub_{key}"]), abs=0.00501)
        printed = float(row["pub_D_percent"]), float(row["pub_PA"])
        assert (score["percent"], score["P_A"]) == approx(printed, abs=0.0501)
    verdicts = Counter(score["verdict"] for score in content["scores"])
    assert verdicts == {"unsatisfactory": 9, "satisfactory": 12}


@pytest.mark.parametrize("name", KEY_COMPARISONS)
def test_key_comparisons_agree_with_metafor_and_metrology(evaluate, name):
    for which, peer in peers(name).items():
        text = text_of(name, which)
        agrees_on_location(evaluate, text, {None: peer["robust"]})
        content, mean = evaluate(text, "--method=weighted-mean"), peer["weighted_mean"]
        (point,) = content["points"]
        assert point["value"] == close(mean["x"])
        assert all(
            point[key] == close(mean[key]) for key in ("u", "chi2", "p_value", "birge_ratio")
        )
        inside = [score for score in content["scores"] if score["part"] == "inside"]
        for score, theirs in zip(inside, peer["derived_doe_all_included"], strict=True):
            ours = score["deviation"], score["U_deviation"], score["En"]
            assert ours == approx((theirs["d"], theirs["U_d"], theirs["En"]), rel=1e-8)
        for method, key in [("dersimonian-laird", "metafor_DL"), ("paule-mandel", "metafor_PM")]:
            (point,) = evaluate(text, "--method", method)["points"]
            assert {"x": point["value"], "u": point["u"], "tau": point["tau"]} == close(peer[key])
        content, (best,) = (
            evaluate(text, "--method=largest-consistent-subset"),
            peer["metRology_LCS"],
        )
        assert [s["lab"] for s in content["scores"] if s["part"] == "inconsistent"] == best[
            "excluded"
        ]
        (point,) = content["points"]
        assert (point["value"], point["u"]) == close((best["x"], best["u"]))


def test_deviations_of_ccqm_k88_include_those_left_out(evaluate):
    content = evaluate(text_of("nist_lead_solder_k88"), "--method", "dersimonian-laird")
    printed = [float(row["pub_dl_D"]) for row in rows_of("nist_lead_solder_k88")]
    assert [score["deviation"] for score in content["scores"]] == approx(printed, abs=0.0051)


def agrees_on_precision(evaluate, text, answers):
    content = evaluate(text)
    for point in content["points"]:
        found, peer = point["precision"], answers[point["point"]]
        assert all(found[key] == close(peer[key]) for key in ("p", "m", "s_r", "s_R"))
        tests = [peer["derived_cochran"], *(peer["derived_grubbs"][key] for key in GRUBBS)]
        assert [test["statistic"] for test in found["tests"]] == close(tests)
        scores = [score for score in content["scores"] if score["point"] == point["point"]]
        for key in ("mandel_h", "mandel_k"):
            ours = {score["lab"]: score[key] for score in scores if score[key] is not None}
            assert ours == approx(peer[key], abs=1e-9)


@pytest.mark.parametrize("name", ["astm_e691_glucose", "metrology_rmstudy"])
def test_studies_agree_with_r(evaluate, name):
    text, answers = long_form(name) if "rmstudy" in name else text_of(name), peers(name)
    agrees_on_precision(evaluate, text, answers)
    agrees_on_location(evaluate, text, {k: v["robust_of_lab_means"] for k, v in answers.items()})


@pytest.mark.parametrize("which", ["all", "retained"])
@pytest.mark.parametrize("name", STUDIES)
def test_iso_5725_examples_agree_with_r(evaluate, name, which):
    text, answers = text_of(name, which), {k: v[which] for k, v in peers(name).items()}
    agrees_on_location(evaluate, text, {k: v["robust_of_lab_means"] for k, v in answers.items()})
    if name == "iso5725_pitch":
        # As in the standard, laboratory 5's lone result has no part in the precision.
        answers["2"] = peers(name)["2"]["retained"]
    agrees_on_precision(evaluate, text, answers)


@pytest.mark.parametrize("name", STUDIES)
def test_iso_5725_examples_give_the_printed_precision(evaluate, name):
    printed = [row for row in rows_of("iso5725_published") if name.endswith(row["dataset"])]
    points = {point["point"]: point["precision"] for point in evaluate(text_of(name))["points"]}
    assert len(points) == len(printed)
    for row in printed:
        if (row["dataset"], row["level"]) == ("pitch", "4"):
            row["s_R"] = "1.9175"  # misprinted as 1.915
        for key in ("p", "m", "s_r", "s_R"):
            half = 0.5001 * 10 ** -len(row[key].partition(".")[2])
            assert points[row["level"]][key] == approx(float(row[key]), abs=half)
