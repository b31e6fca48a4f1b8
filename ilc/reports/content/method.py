"""The method section: the equations that this evaluation used, and no others."""

from documents.blocks import (
    Block,
    Equation,
    Fraction,
    Note,
    Paragraph,
    Root,
    Section,
    Term,
    Text,
    joined,
    paragraphs,
    rich,
    terms,
)
from documents.i18n import gettext as _
from ilc.core.format1.snapshot import Inputs, Snapshot
from ilc.evaluation.point_coverage import coverage_rule, reference_has_k2
from ilc.evaluation.point_tables import counts
from ilc.evaluation.wording import method_name


def _over(numerator: str, denominator: str) -> Fraction:
    return Fraction(terms(numerator), terms(denominator))


def _mean(U: list[Term], how: Text) -> tuple[list[Block], list[Term]]:
    text = _(
        "The reference value $x_ref$ is the mean of the two. One laboratory made both "
        "calibrations, so their uncertainty $U_c$ does not average down."
    )
    blocks: list[Block] = [
        Paragraph(joined([rich(text), how])),
        Equation(terms("x_ref =", _over("R_1 + R_2", "2"))),
        Equation(terms("U_c =", Root([_over("U_1^2 + U_2^2", "2")]))),
    ]
    return blocks, U


def _assignment(method: str) -> tuple[list[Block], list[Term]]:
    """Describe a method's reference value, and give the right-hand side for its uncertainty."""
    if method == "mean":
        how = _("Half the drift is added to it linearly.")
        return _mean(terms("U_c +", _over("| Δ |", "2")), how)
    if method == "mean-rectangular":
        how = _("The drift is taken as the full width of a rectangular distribution.")
        return _mean(terms("2", Root(terms(_over("U_c^2", "4"), "+", _over("Δ^2", "12")))), how)
    if method == "linear":
        text = _(
            "The reference value $x_ref$ is interpolated to the day of measurement, $f$ being "
            "the share of the days between the two calibrations that had passed by then, kept "
            "between 0 and 1. The two calibrations are taken as fully correlated."
        )
        blocks: list[Block] = [
            Paragraph(rich(text)),
            Equation(terms("x_ref = ( 1 − f ) R_1 + f R_2")),
        ]
        return blocks, terms("( 1 − f ) U_1 + f U_2")
    raise ValueError(f"the report cannot describe the method {method!r}")


def _departure(inputs: Inputs) -> list[Block]:
    if not inputs.announced_method:
        return []
    text = _("The method “%(announced)s” was announced, but “%(used)s” is used. Reason:")
    names = {"announced": method_name(inputs.announced_method), "used": method_name(inputs.method)}
    return [
        Note(_("Change of method"), [Paragraph(text % names), *paragraphs(inputs.method_reason)])
    ]


def _reference(evaluation: Snapshot) -> list[Block]:
    points = evaluation.points
    text = _(
        "The reference laboratory calibrates the artefact before the circulation ($R_1$, $U_1$) "
        "and after it ($R_2$, $U_2$). The drift $Δ$ is $R_2$\xa0−\xa0$R_1$."
    )
    text += " " + (
        _("Both uncertainties are brought to $k$\xa0=\xa02.")
        if reference_has_k2(evaluation)
        else _("Both uncertainties are taken at about 95\xa0%%, by the rule given for the score.")
    )
    (first, *equations), U = _assignment(evaluation.inputs.method)
    blocks: list[Block] = [*_departure(evaluation.inputs), Paragraph(rich(text)), first, *equations]
    if any(point.U_transport for point in evaluation.inputs.plan.points):
        text = _("An expanded uncertainty $U_t$ for transport is added in quadrature.")
        blocks += [
            Equation(terms("U_0 =", *U)),
            Paragraph(rich(text)),
            Equation(terms("U_ref =", Root(terms("U_0^2 + U_t^2")))),
        ]
    else:
        blocks.append(Equation(terms("U_ref =", *U)))
    cases: list[Text] = []
    if evaluation.inputs.replacements:
        cases.append(
            _("Where an artefact was replaced, a result is judged against the one then in use.")
        )
    if any(each.kind == "intermediate" for each in evaluation.inputs.calibrations):
        cases.append(
            _(
                "Where there are more than two calibrations, a result is judged against the two "
                "that bracket its date. A result from the very day of an intermediate calibration "
                "belongs to the interval that ends on that day."
            )
        )
    if counts(evaluation).outside:
        cases.append(_("A result dated outside the calibrations takes the nearest interval."))
    if any(interval.end is None for point in points for interval in point.intervals):
        text = _(
            "Where a single calibration stands alone, its value and uncertainty serve as a "
            "provisional reference, with no allowance for drift."
        )
        cases.append(text)
    return [*blocks, Paragraph(joined(cases))] if cases else blocks


def _scores(evaluation: Snapshot) -> list[Block]:
    strict = evaluation.inputs.strict
    result = _(
        "A result is the error $x$ of the artefact (indication minus true value) with its "
        "expanded uncertainty $U$. The coverage factor $k$ is 2 unless another is given."
    )
    coverage = coverage_rule(evaluation) or rich(_("$U$ is taken as the laboratory reported it."))
    score = _("The deviation $d$\xa0=\xa0$x$\xa0−\xa0$x_ref$ gives the score")
    limit = (
        _("A result is satisfactory when |$E_n$|\xa0<\xa01.00, and otherwise unsatisfactory.")
        if strict
        else _("A result is satisfactory when |$E_n$|\xa0≤\xa01.00, and otherwise unsatisfactory.")
    )
    rounding = _(
        "Scores are calculated from unrounded values. The verdict is taken on the score as "
        "printed, to two decimals with halves rounded away from zero."
    )
    blocks: list[Block] = [
        Paragraph(joined([rich(result), coverage, rich(score)])),
        Equation(terms("E_n =", Fraction(terms("x − x_ref"), [Root(terms("U^2 + U_ref^2"))]))),
        Paragraph(joined([rich(limit), rounding])),
    ]
    if counts(evaluation).unsatisfactory:
        needed = _(
            "For an unsatisfactory result, the uncertainty that would have passed, rounded up, is"
        )
        span = _over("d^2", "0.99²") if strict else "d^2"
        blocks += [Paragraph(needed), Equation(terms("U_pass =", Root(terms(span, "− U_ref^2"))))]
    power = _(
        "The power of the test tells how well the comparison can check a claimed uncertainty. "
        "It follows from $U_ref$/$U$ to two decimals: strong up to 0.33, weak from 1.00, and "
        "limited in between."
    )
    software = _("The evaluation was made with Ringtrial %(version)s.")
    return [*blocks, Paragraph(joined([rich(power), software % {"version": evaluation.software}]))]


def method(evaluation: Snapshot) -> Section:
    return Section(
        _("Method"),
        [
            Section(_("Reference value"), _reference(evaluation)),
            Section(_("Score, verdict and power"), _scores(evaluation)),
        ],
    )
