"""The part of the method section on the assigned value: the methods in use, and no others."""

from documents.blocks import (
    Block,
    Equation,
    Fraction,
    Paragraph,
    Root,
    Section,
    Symbol,
    Term,
    Text,
    joined,
    rich,
    terms,
)
from documents.i18n import gettext as _
from ilc.core.format1.measurand_snapshot import Scheme
from ilc.core.wording import method_names
from ilc.evaluation.measurand_formatting import ShownMeasurand
from ilc.reports.sections.phrases import Measurands, named
from metrology.consensus import WEIGHTED

ROBUST = ("algorithm-a", "q-hampel", "median")
_S_STAR = Symbol("s", power="*")


def over(numerator: Term, denominator: Term) -> Fraction:
    return Fraction(terms(numerator), terms(denominator))


def _descriptions(scheme: Scheme) -> dict[str, str]:
    made = _(
        "$x_pt$ is the median of the results. Their robust standard deviation $s$* is MADe: "
        "1.483 times the median of their distances from the median."
    )
    niqr = _(
        "$x_pt$ is the median of the results. Their robust standard deviation $s$* is nIQR: "
        "0.7413 times the interquartile range, with linearly interpolated quartiles."
    )
    return {
        "algorithm-a": _(
            "Results more than 1.5\xa0$s$* from $x_pt$ are moved in to that distance. $x_pt$ is "
            "the mean of the values so clipped, and the robust standard deviation $s$* is 1.134 "
            "times their standard deviation (ISO\xa013528, C.3). The figures are those at which "
            "repeating this changes nothing further."
        ),
        "q-hampel": _(
            "The robust standard deviation $s$* comes from the differences between all pairs of "
            "results, by the Q method, and $x_pt$ is Hampel’s estimate (ISO\xa013528, C.5). A "
            "result has full weight up to 1.5\xa0$s$* from $x_pt$, and none beyond 4.5\xa0$s$*."
        ),
        "median": made if scheme.median_scale == "MADe" else niqr,
        "mean": _(
            "$x_pt$ is the arithmetic mean of the results, and $s$ their standard deviation."
        ),
        "weighted-mean": _("Each result is weighted by its own uncertainty."),
        "largest-consistent-subset": _(
            "$x_pt$ is the weighted mean of the largest subset of the results that passes the "
            "$χ$² test at the 5\xa0%% level. Of subsets equally large, the one with the lowest "
            "$χ$² is taken. Results outside it are still scored."
        ),
        "dersimonian-laird": _(
            "A variance $τ$² between laboratories is added to each result’s own. It is estimated "
            "from the $χ$² of the plain weighted mean, and taken as zero if it comes out negative."
        ),
        "paule-mandel": _(
            "A variance $τ$² between laboratories is added to each result’s own. It is the one "
            "that makes the sum of $w_i$($x_i$\xa0−\xa0$x_pt$)² equal to $p$\xa0−\xa01, or zero "
            "if that sum is no larger without it."
        ),
        "reference-laboratory": _(
            "$x_pt$ is the reference laboratory’s value, and $u$($x_pt$) its expanded "
            "uncertainty divided by its coverage factor. No participant’s result has a part in it."
        ),
        "certified": _(
            "$x_pt$ is the item’s certified value, and $u$($x_pt$) its expanded uncertainty "
            "divided by its coverage factor. No participant’s result has a part in it."
        ),
    }


def uses_replicates(shown: ShownMeasurand) -> bool:
    """Format 1 gave the Q method each laboratory's mean."""
    is_replicated = any(len(each.values) > 1 for each in shown.case.retained.values())
    return shown.format > 1 and shown.case.inputs.rule.method == "q-hampel" and is_replicated


def _own_equations(method: str, measurands: Measurands) -> list[Block]:
    if method == "q-hampel":
        replicated = _(
            "The differences are those between all replicates of different laboratories, every "
            "pair of laboratories having the same weight. So $s$* is the reproducibility standard "
            "deviation of one replicate. Hampel’s estimate takes each laboratory’s mean."
        )
        single = _("Each laboratory enters with one value.")
        return [Paragraph(rich(replicated if any(map(uses_replicates, measurands)) else single))]
    if method == "mean":
        return [Equation(terms("u ( x_pt ) =", over("s", Root(terms("p")))))]
    if method == "dersimonian-laird":
        spread = [
            *terms("∑"),
            Symbol("u", "i", "−2"),
            *terms("− ∑"),
            Symbol("u", "i", "−4"),
            *terms("/ ∑"),
            Symbol("u", "i", "−2"),
        ]
        return [Equation(terms("τ^2 =", Fraction(terms("χ^2 − ( p − 1 )"), spread)))]
    kinds = [{given.kind for given in each.case.inputs.given} for each in measurands]
    if method == "reference-laboratory" and any({"opening", "closing"} <= each for each in kinds):
        text = _(
            "Where it measured both before ($x_1$, $U_1$) and after ($x_2$, $U_2$) the "
            "participants, $x_pt$ is the mean of the two. Their uncertainties, at $k$\xa0=\xa02, "
            "do not average down, and half the difference between the values is added."
        )
        U = terms(Root([over("U_1^2 + U_2^2", "2")]), "+", over("| x_2 − x_1 |", "2"))
        return [Paragraph(rich(text)), Equation(terms("2 u ( x_pt ) =", *U))]
    return []


def _robust() -> list[Block]:
    text = _("The standard uncertainty of a robust assigned value is")
    u = Fraction(terms("1.25", _S_STAR), [Root(terms("p"))])
    return [Paragraph(text), Equation(terms("u ( x_pt ) =", u))]


def _weighted(methods: set[str]) -> list[Block]:
    with_tau = methods & {"dersimonian-laird", "paule-mandel"}
    texts: list[Text] = [
        rich(
            _(
                "A weighted method takes each result’s standard uncertainty $u_i$ as its $U$/$k$. "
                "A result without an uncertainty has no part in the assigned value."
            )
        ),
        rich(
            _(
                "$χ$² is the sum of the squared distances of the results from their plain weighted "
                "mean, each in units of its $u_i$. It has $p$\xa0−\xa01 degrees of freedom, and "
                "the Birge ratio is the square root of $χ$²/($p$\xa0−\xa01)."
            )
        ),
    ]
    if with_tau and with_tau != methods:
        texts.append(rich(_("$τ$ is zero for a method that does not estimate it.")))
    return [
        Paragraph(joined(texts)),
        Equation(terms("w_i =", over("1", "u_i^2 + τ^2" if with_tau else "u_i^2"))),
        Equation(terms("x_pt =", over("∑ w_i x_i", "∑ w_i"))),
        Equation(terms("u ( x_pt ) =", over("1", Root(terms("∑ w_i"))))),
    ]


def section(scheme: Scheme, measurands: Measurands) -> Section:
    lead = _(
        "The assigned value is $x_pt$, and its standard uncertainty $u$($x_pt$). Where it is "
        "taken from the participants, $p$ is the number of results that it rests on."
    )
    blocks: list[Block] = [Paragraph(rich(lead))]
    descriptions = _descriptions(scheme)
    used = {each.case.inputs.rule.method for each in measurands}
    for family in (ROBUST, ["mean"], WEIGHTED, ["reference-laboratory", "certified"]):
        methods = [method for method in method_names() if method in used and method in family]
        for method in methods:
            own = [each for each in measurands if each.case.inputs.rule.method == method]
            name = method_names()[method] + (f" ({named(own)})." if len(used) > 1 else ".")
            blocks.append(Paragraph(joined([name, rich(descriptions[method])])))
            blocks += _own_equations(method, own)
        if methods and family is ROBUST:
            blocks += _robust()
        elif methods and family is WEIGHTED:
            blocks += _weighted(set(methods))
    return Section(_("Assigned value"), blocks)
