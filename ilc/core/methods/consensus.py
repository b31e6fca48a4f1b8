"""Values from the participants' own results (ISO 13528; the weighted ones of key comparisons).

They assume that all results are of one specimen, and that it did not drift.
"""

from collections.abc import Callable, Sequence
from functools import partial

import msgspec

from documents.blocks import Block, Equation, Fraction, Root, Symbol, terms
from documents.i18n import gettext as _
from ilc.core.methods.base import Assignment, Method, Need, Settings, participants, unassigned
from ilc.core.methods.description import Description, Use, over
from ilc.core.observations import Observation
from ilc.core.problems import stated
from ilc.core.snapshot import AssignedValue
from metrology.assignment import by_consensus
from metrology.consensus import WEIGHTED, NoConsensus


def _assign(key: str, observations: Sequence[Observation], settings: Settings) -> Assignment:
    reported = participants(observations)
    results = [each.as_result() for each in reported]
    try:
        assigned, parts, references = by_consensus(
            results, settings.censored, key, settings.median_scale
        )
    except NoConsensus as error:
        return unassigned(results, settings, stated(error), needs_U=key in WEIGHTED)
    pairs = zip(reported, parts, strict=True)
    used = [each.code for each, part in pairs if part in ("inside", "inconsistent")]
    figures = vars(assigned.consensus) | vars(assigned)
    figures["ties"] = [[used[i] for i in tie] for tie in figures["ties"]]
    return Assignment(parts, references, msgspec.convert(figures, AssignedValue))


def _robust(use: Use, text: str, *own: Block) -> Description:
    lead = use.paragraph(_("The standard uncertainty of a robust {reference} is"))
    u = Fraction(terms("1.25", Symbol("s", power="*")), [Root(terms("p"))])
    return Description(use.text(text), [*own, lead, Equation(terms(f"u ( {use.x} ) =", u))])


def _algorithm_a(use: Use) -> Description:
    text = _(
        "Results more than 1.5\xa0$s$* from {x} are moved in to that distance. {x} is the mean of "
        "the values so clipped, and the robust standard deviation $s$* is 1.134 times their "
        "standard deviation (ISO\xa013528, C.3). The figures are those at which repeating this "
        "changes nothing further."
    )
    return _robust(use, text)


def _q_hampel(use: Use) -> Description:
    text = _(
        "The robust standard deviation $s$* comes from the differences between all pairs of "
        "results, by the Q method, and {x} is Hampel’s estimate (ISO\xa013528, C.5). A result has "
        "full weight up to 1.5\xa0$s$* from {x}, and none beyond 4.5\xa0$s$*."
    )
    entering = _("Each laboratory enters with one value.")
    # Format 1 gave the Q method each laboratory's mean.
    if use.snapshot.format > 1 and has_replicates(use.observations):
        entering = _(
            "The differences are those between all replicates of different laboratories, every "
            "pair of laboratories having the same weight. So $s$* is the reproducibility standard "
            "deviation of one replicate. Hampel’s estimate takes each laboratory’s mean."
        )
    return _robust(use, text, use.paragraph(entering))


def has_replicates(observations: Sequence[Observation]) -> bool:
    """Tell whether a result that counts in a consensus has several values."""
    return any(len(each.values) > 1 and not each.left_out for each in observations)


def _median(use: Use) -> Description:
    made = _(
        "{x} is the median of the results. Their robust standard deviation $s$* is MADe: 1.483 "
        "times the median of their distances from the median."
    )
    niqr = _(
        "{x} is the median of the results. Their robust standard deviation $s$* is nIQR: 0.7413 "
        "times the interquartile range, with linearly interpolated quartiles."
    )
    return _robust(use, made if use.snapshot.inputs.scheme.median_scale == "MADe" else niqr)


def _U_deviation(use: Use, text: str, variance: str) -> list[Block]:
    return [use.paragraph(text), Equation(terms("U ( d ) = 2", Root(terms(variance))))]


def _mean(use: Use) -> Description:
    text = _("{x} is the arithmetic mean of the results, and $s$ their standard deviation.")
    inside = _("For a result that is part of an arithmetic mean, $U$($d$) allows for that part.")
    outside = _("For a result that is not part of it,")
    return Description(
        use.text(text),
        [Equation(terms(f"u ( {use.x} ) =", over("s", Root(terms("p")))))],
        [
            *_U_deviation(use, inside, f"( 1 − 2 / p ) u^2 + u^2 ( {use.x} )"),
            *_U_deviation(use, outside, f"u^2 + u^2 ( {use.x} )"),
        ],
    )


def _weighted(use: Use, text: str, *own: Block, with_tau: bool = False) -> Description:
    tau = " + τ^2" if with_tau else ""
    common = _(
        "A weighted method takes each result’s standard uncertainty $u_i$ as its $U$/$k$. A result "
        "without an uncertainty has no part in the {reference}. $χ$² is the sum of the squared "
        "distances of the results from their plain weighted mean, each in units of its $u_i$. It "
        "has $p$\xa0−\xa01 degrees of freedom, and the Birge ratio is the square root of "
        "$χ$²/($p$\xa0−\xa01)."
    )
    own_part = _(
        "The deviation’s expanded uncertainty $U$($d$) allows for a result’s own part in a "
        "weighted {reference}. The sign is minus for a result that has a part in it, and plus for "
        "one that has none."
    )
    blocks = [
        *own,
        Equation(terms("w_i =", over("1", f"u_i^2{tau}"))),
        use.paragraph(common),
        Equation(terms(f"{use.x} =", over("∑ w_i x_i", "∑ w_i"))),
        Equation(terms(f"u ( {use.x} ) =", over("1", Root(terms("∑ w_i"))))),
    ]
    variance = f"u^2{tau} ∓ u^2 ( {use.x} )"
    return Description(use.text(text), blocks, _U_deviation(use, own_part, variance))


def _weighted_mean(use: Use) -> Description:
    return _weighted(use, _("Each result is weighted by its own uncertainty."))


def _consistent_subset(use: Use) -> Description:
    text = _(
        "{x} is the weighted mean of the largest subset of the results that passes the $χ$² test "
        "at the 5\xa0%% level. Of subsets equally large, the one with the lowest $χ$² is taken. "
        "Results outside it are still scored."
    )
    return _weighted(use, text)


def _dersimonian_laird(use: Use) -> Description:
    text = _(
        "A variance $τ$² between laboratories is added to each result’s own. It is estimated from "
        "the $χ$² of the plain weighted mean, and taken as zero if it comes out negative."
    )
    squares, fourths = Symbol("u", "i", "−2"), Symbol("u", "i", "−4")
    spread = terms("∑", squares, "− ∑", fourths, "/ ∑", squares)
    tau = Equation(terms("τ^2 =", Fraction(terms("χ^2 − ( p − 1 )"), spread)))
    return _weighted(use, text, tau, with_tau=True)


def _paule_mandel(use: Use) -> Description:
    text = _(
        "A variance $τ$² between laboratories is added to each result’s own. It is the one that "
        "makes the sum of $w_i$($x_i$\xa0−\xa0{x})² equal to $p$\xa0−\xa01, or zero if that sum is "
        "no larger without it."
    )
    return _weighted(use, text, with_tau=True)


def _method(
    key: str,
    rank: int,
    name: Callable[[], str],
    describe: Callable[[Use], Description],
    advice: Callable[[], str],
) -> Method:
    needs: list[Need] = ["uncertainties"] if key in WEIGHTED else []
    return Method(
        key,
        rank,
        name,
        partial(_assign, key),
        describe,
        frozenset(needs),
        key in WEIGHTED,
        advice=advice,
    )


METHODS = [
    _method(
        "algorithm-a",
        10,
        lambda: _("Algorithm A"),
        _algorithm_a,
        lambda: _("The usual choice from about 12 laboratories. Outliers have little effect."),
    ),
    _method("q-hampel", 11, lambda: _("Q/Hampel"), _q_hampel, lambda: _("For many outliers.")),
    _method(
        "median",
        12,
        lambda: _("Median"),
        _median,
        lambda: _("For many outliers, or few laboratories."),
    ),
    _method("mean", 20, lambda: _("Mean"), _mean, lambda: _("Only where you expect no outliers.")),
    _method(
        "weighted-mean",
        30,
        lambda: _("Weighted mean"),
        _weighted_mean,
        lambda: _("For key comparisons whose results agree within their U."),
    ),
    _method(
        "largest-consistent-subset",
        31,
        lambda: _("Largest consistent subset"),
        _consistent_subset,
        lambda: _("The weighted mean, without the results that disagree."),
    ),
    _method(
        "dersimonian-laird",
        32,
        lambda: _("DerSimonian-Laird"),
        _dersimonian_laird,
        lambda: _("Weighted, for results that scatter more than their U explain."),
    ),
    _method(
        "paule-mandel",
        33,
        lambda: _("Paule-Mandel"),
        _paule_mandel,
        lambda: _("Like DerSimonian-Laird, with the excess scatter found by iteration."),
    ),
]
