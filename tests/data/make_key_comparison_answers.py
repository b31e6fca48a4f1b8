"""Simulate two key comparisons, and let other programs evaluate them for the validation record.

It needs statsmodels and the program `jags`, and imports nothing of Ringtrial's mathematics:

    python -m tests.data.make_key_comparison_answers \
        > ringtrial/validation/data/simulated-key-comparisons.json
"""

import json
import re
import subprocess
from datetime import date, timedelta
from importlib.metadata import version

import numpy as np
from statsmodels.regression.linear_model import GLS
from statsmodels.stats.meta_analysis import combine_effects

from benchmarks import jags

random = np.random.default_rng(17043)

# Two loops. The pilot P and the link L measure in both, and only P states a shared part.
START = date(2024, 3, 4)
STOPS = "P0:0 P1:3 A0:40 B1:55 L0:100 C1:130 P0:200 P1:204 D0:260 L1:290 E1:330 P0:400 P1:402"
labs, loops, days = zip(*re.findall(r"(\w)(\d):(\d+)", STOPS), strict=True)
labs, loops, days = np.array(labs), np.array(loops, int), np.array(days, int)
u = np.where(labs == "P", 10, random.integers(11, 19, len(labs))).astype(float)
V = (labs[:, None] == labs) * np.where(labs == "P", 8.0**2, 0.5 * np.outer(u, u))
np.fill_diagonal(V, u**2)
t = days / 365.25
y = random.multivariate_normal(np.where(loops, 60 - 35 * t, 140 - 55 * t), V).round(1)


def fitted(drift, inside):
    X = np.column_stack([loops == 0, loops == 1]).astype(float)
    X = np.hstack([X, X * t[:, None]]) if drift else X

    def fit(values):
        return GLS(values[inside], X[inside], V[inside][:, inside]).fit()

    found, own = fit(y), np.sqrt(fit(y).normalized_cov_params.diagonal())
    # The fit is linear, so fitting each unit vector gives the matrix that makes the deviations.
    M = np.column_stack([each - X @ fit(each).params for each in np.eye(len(y))])
    figures = {"value": found.params[:2], "u": own[:2], "drift": found.params[2:]}
    figures["u_drift"] = own[2:]
    degrees = {}
    for lab in dict.fromkeys(labs.tolist()):
        rows = labs == lab
        a = np.linalg.solve(V[rows][:, rows], np.ones(rows.sum()))
        row = a / a.sum() @ M[rows]
        if row @ V @ row > 1e-9:
            degrees[lab] = [row @ y, 2 * np.sqrt(row @ V @ row)]
    specimens = [{name: x[n] for name, x in figures.items() if len(x)} for n in (0, 1)]
    return {"chi2": found.ssr, "specimens": specimens, "degrees": degrees}


fits = {
    "least-squares": fitted(False, labs != ""),
    "least-squares-drift": fitted(True, labs != ""),
    "least-squares-pilot-drift": fitted(True, labs == "P"),
}

# One sample for all, with more scatter than the uncertainties explain.
u_x = random.uniform(0.2, 0.6, 9).round(2)
x, dof = random.normal(20, np.hypot(u_x, 0.8)).round(2), [3, 60, 9, 2, 25, 12, 5, 100, 7]
v = u_x**2 + combine_effects(x, u_x**2, method_re="pm", atol=1e-7).tau2
power = 2 - 3 / len(x)
g = v ** (-power / 2) * max(x.var(ddof=1), len(x) / (1 / v).sum()) ** (power / 2 - 1)
U_first = 2 * np.sqrt((1 - 2 * g[0] / g.sum()) * u_x[0] ** 2 + 1 / g.sum())
methods = {
    "power-moderated-mean": {"value": g @ x / g.sum(), "u": g.sum() ** -0.5, "U_first": U_first},
    "linear-pool": {"value": x.mean(), "u": np.sqrt((u_x**2).mean() + x.var())},
}
sampled = {}
for effects in ("gauss", "laplace"):
    draws = jags.sample(effects, x, u_x, dof, 10_000_000, ["mu", "tau", "sigma[1]"])
    mu, tau = draws["mu"], draws["tau"]
    e = random.normal(0, np.hypot(tau, draws["sigma[1]"]), (20, len(mu)))
    low, high = np.quantile(mu, [0.025, 0.975])
    figures = {"value": mu.mean(), "u": mu.std(), "low_95": low, "high_95": high}
    figures |= {"tau": np.median(tau), "U_first": np.quantile(abs(mu.mean() - mu + e), 0.95)}
    sampled[f"hierarchical-{effects}"] = {name: f"{each:.3f}" for name, each in figures.items()}

banner = subprocess.run(["jags"], input="exit", capture_output=True, text=True).stdout
answers = {"fits": fits, "methods": methods}
content = {
    "note": "Simulated. The answers are those of the programs named here.",
    "programs": {
        "fits": f"statsmodels {version('statsmodels')}",
        "sampled": re.search(r"JAGS [\d.]+", banner)[0],
    },
    "loops": [
        f"{lab} {loop} {START + timedelta(int(day))} {value} {each:g}" + " 8" * (lab == "P")
        for lab, loop, day, value, each in zip(labs.tolist(), loops, days, y, u, strict=True)
    ],
    "results": [" ".join(map(str, row)) for row in zip(x, u_x, dof, strict=True)],
    **json.loads(json.dumps(answers), parse_float=lambda text: f"{float(text):.5f}"),
    "sampled": sampled,
}
print(json.dumps(content, indent=1))
