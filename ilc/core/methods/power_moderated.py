"""The power-moderated mean, for results whose uncertainties are informative but not exact.

It assumes that all results are of one specimen, and that it did not drift. Source: Pommé and
Keightley, as the BIPM applies it in the comparisons BIPM.RI(II)-K1.
"""

from collections.abc import Sequence
from dataclasses import replace

from documents.blocks import Block, Equation, Root, Symbol, terms
from documents.i18n import gettext as _
from ilc.core.methods.base import Assignment, Method, Settings, unassigned
from ilc.core.methods.description import Description, Use, over
from ilc.core.methods.weighable import Weighable
from ilc.core.observations import Observation
from ilc.core.problems import stated
from metrology.assignment import counting_those_without_U
from metrology.consensus import NoConsensus
from metrology.consensus.power_moderated import power_moderated_mean


def _assign(observations: Sequence[Observation], settings: Settings) -> Assignment:
    given = Weighable.of(observations, settings)
    try:
        with counting_those_without_U(given.parts):
            found, weights = power_moderated_mean(given.x, given.u)
    except NoConsensus as error:
        return unassigned(given.results, settings, stated(error), needs_U=True)
    references = [given.reference(found)] * len(given.results)
    for i, weight, u in zip(given.inside, weights, given.u, strict=True):
        references[i] = replace(references[i], covariance=weight * u**2)
    return Assignment(given.parts, references, given.assigned(found))


def _describe(use: Use) -> Description:
    text = _(
        "{x} lies between the weighted and the plain mean, and trusts the stated uncertainties "
        "more as the number $p$ of results grows (Pommé and Keightley). Each $u_i$ is the "
        "result’s $U$/$k$, and $τ$² is the variance between laboratories by Paule and Mandel. "
        "$S$² is the larger of the results’ variance and $p$/∑(1/$v_i$). The power $α$ is "
        "2\xa0−\xa03/$p$."
    )
    g = Symbol("v", "i", "−α/2"), Symbol("S", power="α−2")
    blocks: list[Block] = [
        Equation(terms("v_i = u_i^2 + τ^2")),
        Equation(terms("g_i =", *g)),
        Equation(terms(f"{use.x} =", over("∑ g_i x_i", "∑ g_i"))),
        Equation(terms(f"u ( {use.x} ) =", over("1", Root(terms("∑ g_i"))))),
    ]
    own_part = _(
        "Under the power-moderated mean, $U$($d$) allows for a result’s own weight $w$, which is "
        "its $g_i$/∑$g_i$, or zero if it is left out. $τ$ is no part of it."
    )
    U = Equation(terms("U ( d ) = 2", Root(terms(f"( 1 − 2 w ) u^2 + u^2 ( {use.x} )"))))
    return Description(use.text(text), blocks, [use.paragraph(own_part), U])


METHODS = [
    Method(
        "power-moderated-mean",
        34,
        lambda: _("Power-moderated mean"),
        _assign,
        _describe,
        frozenset({"uncertainties"}),
        is_weighted=True,
        advice=lambda: _("Weighted, but less so with few results. The BIPM uses it for activity."),
        pairs_take_tau=False,
    )
]
