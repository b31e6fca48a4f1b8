"""The Bayesian models in which each laboratory has an effect that its uncertainty leaves out.

They assume that all results are of one specimen, and that it did not drift. Source: NIST
Consensus Builder manual (Koepke et al., 2020).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from msgspec import structs

from documents.blocks import Block, Equation, terms
from documents.i18n import gettext as _
from ilc.core.methods.base import Assignment, Method, Settings, unassigned
from ilc.core.methods.description import Description, Use
from ilc.core.methods.weighable import Weighable
from ilc.core.observations import Observation
from ilc.core.problems import stated
from metrology.assignment import counting_those_without_U, uncentred
from metrology.consensus import NoConsensus
from metrology.consensus.hierarchical import Effects, hierarchical


def _assign(
    effects: Effects, observations: Sequence[Observation], settings: Settings
) -> Assignment:
    given = Weighable.of(observations, settings)
    results = given.results
    apart = [i for i, part in enumerate(given.parts) if part == "left-out" and results[i].u]
    dof = [results[i].dof for i in given.inside]
    left_out = [(results[i].u or 0.0, results[i].dof) for i in apart]
    try:
        with counting_those_without_U(given.parts):
            found = hierarchical(effects, given.x, given.u, dof, left_out)
    except NoConsensus as error:
        return unassigned(results, settings, stated(error), needs_U=True)
    references = [given.reference(found.consensus)] * len(results)
    for i, U in zip([*given.inside, *apart], found.U_deviations, strict=True):
        references[i] = replace(references[i], U_deviation=U)
    low, high = (uncentred(end, given.centre) for end in found.interval)
    assigned = structs.replace(given.assigned(found.consensus), low_95=low, high_95=high)
    return Assignment(given.parts, references, assigned)


def _describe(effects: Effects, use: Use) -> Description:
    gauss = _(
        "Each result is the value $μ$, plus its laboratory’s effect $λ_i$, plus a random term "
        "$e_i$. The effects are Gaussian, with the standard deviation $τ$."
    )
    laplace = _(
        "Each result is the value $μ$, plus its laboratory’s effect $λ_i$, plus a random term "
        "$e_i$. The effects have a Laplace distribution with the standard deviation $τ$, whose "
        "heavy tails give a result that is far off less influence."
    )
    model = _(
        "The term $e_i$ is Gaussian, with the standard deviation $σ_i$. That is the result’s "
        "$u_i$\xa0=\xa0$U$/$k$, unless it states $ν_i$ degrees of freedom: then "
        "$ν_i$$u_i$²/$σ_i$² has a $χ$² distribution. The priors are those of the NIST Consensus "
        "Builder. That of $μ$ is flat. That of $τ$ is half-Cauchy, with 1.4826 times the results’ "
        "median absolute deviation as its median, or where that is zero their standard deviation, "
        "or else the median $u_i$. That of $σ_i$ is half-Cauchy, with the median $u_i$ as its "
        "median."
    )
    posterior = _(
        "{x} and its standard uncertainty are the mean and the standard deviation of the "
        "posterior distribution of $μ$. Its 95\xa0%% interval leaves 2.5\xa0%% on each side, and "
        "$τ$ is given as its median. The posterior is integrated numerically, without sampling."
    )
    U_deviation = _(
        "Under a hierarchical model, $U$($d$) is the half-width of the interval about $d$ that "
        "holds 95\xa0%% of $x$\xa0−\xa0$μ$\xa0+\xa0$e$ over the posterior, where $e$ is Gaussian "
        "with the variance $τ$²\xa0+\xa0$σ$². So it takes in the spread between laboratories."
    )
    blocks: list[Block] = [
        Equation(terms("x_i = μ + λ_i + e_i")),
        use.paragraph(model),
        use.paragraph(posterior),
    ]
    text = gauss if effects == "gauss" else laplace
    return Description(use.text(text), blocks, [use.paragraph(U_deviation)])


def _method(
    effects: Effects, rank: int, name: Callable[[], str], advice: Callable[[], str]
) -> Method:
    return Method(
        f"hierarchical-{effects}",
        rank,
        name,
        partial(_assign, effects),
        partial(_describe, effects),
        frozenset({"uncertainties"}),
        is_weighted=True,
        advice=advice,
        reads_dof=True,
    )


METHODS = [
    _method(
        "gauss",
        35,
        lambda: _("Hierarchical Bayes, Gaussian"),
        lambda: _("For excess scatter. It allows for how little a few results say of its size."),
    ),
    _method(
        "laplace",
        36,
        lambda: _("Hierarchical Bayes, Laplace"),
        lambda: _("For excess scatter with a few results far off."),
    ),
]
