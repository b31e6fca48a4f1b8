"""The method section on scores: those that the tables hold, and the verdict's limits."""

from documents.blocks import (
    Block,
    Equation,
    Fraction,
    Paragraph,
    Root,
    Section,
    Symbol,
    Text,
    joined,
    rich,
    terms,
)
from documents.i18n import gettext as _
from ilc.core.format1.measurand_snapshot import Scheme
from ilc.core.format1.snapshot import Snapshot
from ilc.evaluation.point_coverage import coverage_rule
from ilc.reports.sections.assigning import over
from ilc.reports.sections.phrases import Measurands
from metrology.consensus import WEIGHTED


def _having(measurands: Measurands, figure: str) -> Measurands:
    def has(scores: object) -> bool:
        return getattr(scores, figure) is not None

    return [each for each in measurands if any(map(has, each.evaluated.scores))]


def criterion(scheme: Scheme, strict: bool) -> list[Text]:
    graded = _(
        "A result is satisfactory when the size of its score is at most 2.00, unsatisfactory from "
        "3.00, and questionable in between."
    )
    passed = (
        _("A result is satisfactory when the size of its score is below 1.00, and otherwise not.")
        if strict
        else _(
            "A result is satisfactory when the size of its score is at most 1.00, and otherwise "
            "not."
        )
    )
    tolerated = _(
        "A result is satisfactory when the size of $D$ is at most the measurand’s limit, and "
        "otherwise not."
    )
    switched = _(
        "The verdict is taken on $z$ where $u$($x_pt$)\xa0≤\xa00.3\xa0$σ_pt$, and otherwise "
        "on $z$′."
    )
    sentences = {
        "z-or-z-prime": [switched, graded],
        "z": [_("The verdict is taken on $z$."), graded],
        "z-prime": [_("The verdict is taken on $z$′."), graded],
        "zeta": [_("The verdict is taken on $ζ$."), graded],
        "En": [_("The verdict is taken on $E_n$."), passed],
        "equivalence": [_("The verdict is taken on $d$/$U$($d$)."), passed],
        "percent": [_("The verdict is taken on the per cent difference $D$."), tolerated],
    }
    return [rich(text) for text in sentences[scheme.score]]


def _U_deviation(measurands: Measurands) -> list[Block]:
    methods = {each.case.inputs.rule.method for each in measurands}
    tau = " + τ^2" if methods & {"dersimonian-laird", "paule-mandel"} else ""

    def equation(variance: str) -> Equation:
        return Equation(terms("U ( d ) = 2", Root(terms(variance))))

    blocks: list[Block] = []
    if methods & WEIGHTED:
        text = _(
            "The deviation’s expanded uncertainty $U$($d$) allows for a result’s own part in a "
            "weighted assigned value. The sign is minus for a result that has a part in it, and "
            "plus for one that has none."
        )
        blocks += [Paragraph(rich(text)), equation(f"u^2{tau} ∓ u^2 ( x_pt )")]
    if "mean" in methods:
        text = _("For a result that is part of an arithmetic mean, $U$($d$) allows for that part.")
        blocks += [Paragraph(rich(text)), equation("( 1 − 2 / p ) u^2 + u^2 ( x_pt )")]
    if methods - WEIGHTED:
        text = (
            _("In all other cases the result and the assigned value are taken as independent.")
            if blocks
            else _(
                "For the deviation’s expanded uncertainty $U$($d$), the result and the assigned "
                "value are taken as independent."
            )
        )
        blocks += [Paragraph(rich(text)), equation("u^2 + u^2 ( x_pt )")]
    return blocks


def _with_uncertainty(scheme: Scheme, measurands: Measurands, rule: Text) -> list[Block]:
    if not measurands:
        return []
    text = _(
        "Where a laboratory gave an expanded uncertainty $U$, its standard uncertainty $u$ is "
        "$U$/$k$. The coverage factor $k$ is 2 unless another is shown."
    )
    blocks: list[Block] = [
        Paragraph(rich(text)),
        Equation(terms("ζ =", over("d", Root(terms("u^2 + u^2 ( x_pt )"))))),
    ]
    weighted = [each for each in measurands if each.case.inputs.rule.method in WEIGHTED]
    if weighted:
        text = _(
            "$ζ$ takes the result and the assigned value as independent, and leaves out any "
            "spread between laboratories. So it is not simply twice $d$/$U$($d$)."
        )
        blocks.append(Paragraph(rich(text)))
    if scheme.score == "equivalence":
        return blocks + _U_deviation(measurands)
    if len(weighted) < len(measurands):
        variance = "U^2 + U^2 ( x_pt )" if rule else "U^2 + 4 u^2 ( x_pt )"
        blocks += [Paragraph(rule)] if rule else []
        blocks.append(Equation(terms("E_n =", over("d", Root(terms(variance))))))
    if weighted:
        text = _("With a weighted assigned value, $E_n$ is the deviation over its own uncertainty.")
        blocks += [Paragraph(rich(text)), Equation(terms("E_n =", over("d", "U ( d )")))]
    return blocks + _U_deviation(weighted)


def section(evaluation: Snapshot, scheme: Scheme, measurands: Measurands) -> Section:
    blocks: list[Block] = [
        Paragraph(rich(_("A result’s deviation $d$ is $x$\xa0−\xa0$x_pt$. The scores are")))
    ]
    if scheme.score == "percent" or _having(measurands, "percent"):
        blocks.append(Equation(terms("D =", over("d", "| x_pt |"), "× 100 %")))
    if scheme.score in ("z", "z-prime", "z-or-z-prime") or _having(measurands, "z"):
        widened = Root(terms("σ_pt^2 + u^2 ( x_pt )"))
        blocks.append(Equation(terms("z =", over("d", "σ_pt"))))
        blocks.append(Equation(terms(Symbol("z", power="′"), "=", Fraction(terms("d"), [widened]))))
    needs_U = scheme.score in ("zeta", "En", "equivalence")
    with_U = measurands if needs_U else _having(measurands, "zeta")
    blocks += _with_uncertainty(scheme, with_U, coverage_rule(evaluation))
    others = _("Any other score in the tables is for information.")
    rounding = _(
        "Scores are calculated from unrounded values. The verdict is taken on the score as "
        "printed, to two decimals with halves rounded away from zero."
    )
    software = _("The evaluation was made with Ringtrial %(version)s.")
    closing = [others, rounding, software % {"version": evaluation.software}]
    blocks.append(Paragraph(joined([*criterion(scheme, evaluation.inputs.strict), *closing])))
    return Section(_("Scores and verdicts"), blocks)
