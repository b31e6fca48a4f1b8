"""Draw the inputs for one chunk of Monte Carlo trials."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from metrology.propagation.budget import DIVISORS, Budget, Component, Input
from metrology.propagation.model import Floats


def _alone(component: Component, random: Generator, size: int) -> Floats:
    kind = component.distribution
    scale = component.u * DIVISORS.get(kind, 1.0)
    if kind == "normal":
        drawn = random.standard_normal(size)
    elif kind == "t":
        drawn = random.standard_t(component.dof, size)
    elif kind == "arcsine":
        # Single precision is ten times as fast here, and good to 1e-7 of the half-width.
        angles = random.random(size, dtype=np.float32) * np.float32(2 * math.pi)
        drawn = np.sin(angles).astype(np.float64)
    else:
        drawn = random.random(size)
        drawn -= random.random(size) if kind == "triangular" else 0.5
        scale *= 1 if kind == "triangular" else 2
    drawn *= scale
    return drawn


def _from_normal(component: Component, z: Floats, t_factors: dict[float, Floats]) -> Floats:
    """Give standard normal draws the component's distribution, keeping their order."""
    kind = component.distribution
    if kind in {"normal", "t"}:
        return component.u * (z if kind == "normal" else z * t_factors[component.dof])
    from scipy.special import erf  # slow to import, and seldom needed

    even = erf(z / math.sqrt(2))  # rectangular from −1 to 1
    if kind == "triangular":
        even = np.sign(even) * (1 - np.sqrt(1 - np.abs(even)))
    elif kind == "arcsine":
        even = np.sin(even * math.pi / 2)
    return component.u * DIVISORS[kind] * even


def _following(each: Input, z: Floats, random: Generator, t_factors: dict[float, Floats]) -> Floats:
    """Draw an input's components so that they are independent, while their sum follows z."""
    components = [component for component in each.components if component.u]
    weights = np.array([component.u / each.u for component in components])[:, None]
    parts = weights * z
    if len(components) > 1:
        noise = random.standard_normal(parts.shape)
        parts += noise - weights * (weights * noise).sum(axis=0)
    drawn = [_from_normal(c, part, t_factors) for c, part in zip(components, parts, strict=True)]
    return np.sum(drawn, axis=0)


class Sampler:
    def __init__(self, budget: Budget) -> None:
        self.values = budget.values
        # In order of name, so that a seed gives the same draws however the model is written.
        places = sorted(budget.correlated, key=budget.names.__getitem__)
        self.correlated = [budget.varied[place] for place in places]
        linked = {each.name for each in self.correlated}
        self.alone = sorted(
            (x for x in budget.varied if x.name not in linked), key=lambda x: x.name
        )
        # By eigenvalues, since Cholesky's method fails at r = ±1.
        eigenvalues, vectors = np.linalg.eigh(budget.correlation[np.ix_(places, places)])
        self.mixing = (vectors * np.sqrt(np.where(eigenvalues > 1e-12, eigenvalues, 0))) @ vectors.T
        self.t_dofs = sorted(
            {c.dof for x in self.correlated for c in x.components if c.distribution == "t"}
        )

    @property
    def is_exact(self) -> bool:
        """Tell whether the draws have just the stated correlations."""
        used = [c for each in self.correlated for c in each.components if c.u]
        kinds = {c.dof if c.distribution == "t" else c.distribution for c in used}
        return len(kinds) <= 1 and not kinds & set(DIVISORS)

    def draw(self, random: Generator, size: int) -> dict[str, Any]:
        drawn: dict[str, Any] = dict(self.values)
        for each in self.alone:
            first, *others = (_alone(c, random, size) for c in each.components if c.u)
            for other in others:
                first += other
            first += each.value
            drawn[each.name] = first
        if self.correlated:
            # einsum, since a threaded matrix product may round differently from run to run.
            z = np.einsum(
                "ij,jk->ik", self.mixing, random.standard_normal((len(self.mixing), size))
            )
            # One factor for each number of degrees of freedom gives the multivariate t.
            t_factors = {dof: np.sqrt(dof / random.chisquare(dof, size)) for dof in self.t_dofs}
            for each, row in zip(self.correlated, z, strict=True):
                drawn[each.name] = each.value + _following(each, row, random, t_factors)
        return drawn
