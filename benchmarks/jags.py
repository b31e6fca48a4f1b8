"""Sample the hierarchical models with JAGS, as the NIST Consensus Builder does.

It imports nothing of Ringtrial, so that its answers are independent.
"""

import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

# NIST's defaults. The burn-in is part of the iterations.
ITERATIONS, BURN_IN, THINNING = 250_000, 50_000, 25

_EFFECTS = {"gauss": "dnorm(mu, 1 / tau^2)", "laplace": "ddexp(mu, sqrt(2) / tau)"}
_MODEL = """model {
  mu ~ dnorm(0, 1e-10)
  tau ~ dt(0, 1 / tau_scale^2, 1) T(0,)
  for (i in 1:length(x)) {
    level[i] ~ %s
    sigma[i] ~ dt(0, 1 / sigma_scale^2, 1) T(0,)
    u2[i] ~ dgamma(dof[i] / 2, dof[i] / (2 * sigma[i]^2))
    x[i] ~ dnorm(level[i], 1 / sigma[i]^2)
  }
}"""


def _dump(values: Mapping[str, Any]) -> str:
    """Write R's dump format."""
    listed = {name: ", ".join(map(repr, np.ravel(x).tolist())) for name, x in values.items()}
    return "".join(f'"{name}" <- c({text})\n' for name, text in listed.items())


def sample(
    effects: str,
    x: Sequence[float],
    u: Sequence[float],
    dof: Sequence[float],
    iterations: int = ITERATIONS,
    monitored: Sequence[str] = ("mu", "tau"),
) -> dict[str, np.ndarray]:
    """Give one seeded chain's draws, by names such as `mu` and `sigma[1]`."""
    spread = 1.4826 * np.median(np.abs(np.subtract(x, np.median(x))))
    data: dict[str, Any] = {"x": x, "u2": np.square(u), "dof": dof}
    data |= {"tau_scale": spread, "sigma_scale": np.median(u)}
    seed = '".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- 1\n'
    script = ['model in "model"', 'data in "data"', "compile", 'parameters in "start"']
    script += ["initialize", f"update {BURN_IN}"]
    script += [f"monitor {name}, thin({THINNING})" for name in monitored]
    script += [f"update {iterations - BURN_IN}", "coda *", "exit", ""]
    files = {
        "model": _MODEL % _EFFECTS[effects],
        "data": _dump(data),
        "start": _dump({"mu": np.mean(x), "tau": spread, "sigma": u}) + seed,
        "script": "\n".join(script),
    }
    with TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in files.items():
            (folder / file).write_text(text)
        subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)
        draws = np.loadtxt(folder / "CODAchain1.txt", usecols=1)
        index = [line.split() for line in (folder / "CODAindex.txt").read_text().splitlines()]
    return {name: draws[int(first) - 1 : int(last)] for name, first, last in index}
