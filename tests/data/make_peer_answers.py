"""Simulate a round, and let other programs evaluate it for the validation record.

It needs pt13528 and statsmodels, and imports nothing of Ringtrial:

    python tests/data/make_peer_answers.py > ringtrial/validation/data/simulated-round.json
"""

import json
from importlib.metadata import version
from itertools import combinations

import numpy as np
import pandas as pd
from pt13528 import assigned_value, homogeneity, outliers, robust, scores, sigma_pt
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.meta_analysis import combine_effects

random = np.random.default_rng(13528)
bias = random.normal(0, 0.3, 14) + np.array([0] * 12 + [2.1, -1.2])
cells = (10 + bias[:, None] + random.normal(0, 0.08, (14, 2))).round(2)
U = random.uniform(0.25, 0.7, 14).round(2)
jars = (10 + random.normal(0, 0.07, (10, 1)) + random.normal(0, 0.05, (10, 2))).round(2)
kept = (10.04 + random.normal(0, 0.05, (3, 2))).round(2)
x, u, SIGMA = cells.mean(axis=1), U / 2, 0.35
methods = {"mean": {"value": x.mean(), "u": stats.sem(x)}}

for ours, theirs in {"median": "median", "algorithm-a": "algorithm_a"}.items():
    found = assigned_value.consensus(x, theirs, median_scale="made", tol=1e-13)
    methods[ours] = {"value": found.x_pt, "u": found.u_x_pt, "scale": found.scale}
# Only this function of pt13528 takes replicates, and it gives no u.
found = robust.q_hampel(cells.tolist())
u_robust = 1.25 * found.scale / len(cells) ** 0.5
methods["q-hampel"] = {"value": found.location, "u": u_robust, "scale": found.scale}


def fixed(chosen):
    found = combine_effects(x[chosen], u[chosen] ** 2)
    return {"value": found.mean_effect_fe, "u": found.sd_eff_w_fe, "chi2": found.q}


methods["weighted-mean"] = fixed(list(range(14)))
for size in range(14, 1, -1):
    subsets = [fixed(list(chosen)) for chosen in combinations(range(14), size)]
    best = min(subsets, key=lambda each: each["chi2"])
    if stats.chi2.sf(best["chi2"], size - 1) >= 0.05:
        methods["largest-consistent-subset"] = best
        break
for ours, theirs, more in [
    ("dersimonian-laird", "dl", {}),
    ("paule-mandel", "pm", {"atol": 1e-7}),
]:
    found = combine_effects(x, u**2, method_re=theirs, **more)
    methods[ours] = {"value": found.mean_effect_re, "u": found.sd_eff_w_re, "tau": found.tau2**0.5}

# With too fine a tolerance, statsmodels takes a last step of rounding noise for τ = 0.
mandel = methods["paule-mandel"]
assert abs(((x - mandel["value"]) ** 2 / (u**2 + mandel["tau"] ** 2)).sum() - 13) < 1e-6

x_pt, u_pt = methods["algorithm-a"]["value"], methods["algorithm-a"]["u"]
table = pd.DataFrame({"cell": np.repeat(range(14), 2), "y": cells.ravel()})
between, within = anova_lm(ols("y ~ C(cell)", table).fit())["mean_sq"]
even = homogeneity.homogeneity(jars.tolist(), SIGMA)
u_before, u_after = (stats.sem(each.mean(axis=1)) for each in (jars, kept))
stable = homogeneity.stability(jars.ravel(), kept.ravel(), SIGMA, u_y1=u_before, u_y2=u_after)
answers = {
    "methods": methods,
    "scores": {
        "z": scores.z_score(x[12], x_pt, SIGMA),
        "z_prime": scores.z_prime_score(x[12], x_pt, SIGMA, u_pt),
        "zeta": scores.zeta_score(x[12], x_pt, u[12], u_pt),
        "En": scores.en_score(x[12], x_pt, U[12], 2 * u_pt),
        "percent": scores.percent_difference(x[12], x_pt),
    },
    "horwitz": 100 * sigma_pt.horwitz(x_pt / 100),
    "precision": {
        "s_r": within**0.5,
        "s_R": (within + (between - within) / 2) ** 0.5,
    },
    "tests": {
        "grubbs_high": [stats.zscore(x, ddof=1).max(), outliers.grubbs_critical(14, 0.01)],
        "cochran": [
            cells.var(axis=1).max() / cells.var(axis=1).sum(),
            outliers.cochran_critical(14, 2, 0.01),
        ],
    },
    "homogeneity": {"s_w": even.s_w, "s_s": even.s_s, "expanded_limit": even.expanded_criterion},
    "stability": {
        "difference": stable.mean_2 - stable.mean_1,
        "expanded_limit": stable.expanded_criterion,
    },
}


def written(numbers):
    return [" ".join(f"{each:.2f}" for each in np.atleast_1d(row)) for row in numbers]


content = {
    "note": "Simulated. The answers are those of the programs named here.",
    "programs": ", ".join(
        f"{name} {version(name)}" for name in ["pt13528", "statsmodels", "scipy"]
    ),
    "sigma_pt": str(SIGMA),
    "scored": 12,
    **{"results": written(cells), "U": written(U), "before": written(jars), "after": written(kept)},
    "answers": json.loads(json.dumps(answers), parse_float=lambda text: f"{float(text):.6f}"),
}
print(json.dumps(content, indent=1))
