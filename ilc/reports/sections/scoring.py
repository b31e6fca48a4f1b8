"""The part of the method section on the scores that the tables hold, and on verdicts."""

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
from documents.i18n import ngettext
from ilc.core.inputs import Inputs
from ilc.core.methods.description import Notation, over
from ilc.core.snapshot import Score, Snapshot
from ilc.evaluation.coverage import coverage_rule
from ilc.evaluation.formatting import NEED_U, Measurands, ShownMeasurand
from ilc.reports.sections.descriptions import described, once_each
from ilc.reports.sections.phrases import notation_of


def _printed(shown: ShownMeasurand) -> set[str]:
    """Name the score that gives the verdicts, and the others that some result has."""
    name, scores = shown.evaluated.score, shown.evaluated.scores
    fields = {each: each.replace("-", "_") for each in shown.score_names if each != name}
    return {name, *(n for n, f in fields.items() if any(getattr(s, f) is not None for s in scores))}


def criterion(inputs: Inputs, has_others: bool = False) -> list[Text]:
    """Say which score gives the verdict, where there are others, and what its limits are."""
    scheme, notation = inputs.scheme, notation_of(inputs.plan)
    symbol = {
        "z": "$z$",
        "z-prime": "$z$′",
        "zeta": "$ζ$",
        "En": "$E_n$",
        "equivalence": "$d$/$U$($d$)",
        "percent": "$D$",
    }.get(scheme.score)
    which = _("The verdict is taken on {score}.") if has_others else ""
    if not symbol:
        which = _(
            "The verdict is taken on $z$ where $u$({x})\xa0≤\xa00.3\xa0$σ_pt$, and otherwise "
            "on $z$′."
        )
    if scheme.score in ("En", "equivalence"):
        limit = _(
            "A result is satisfactory when |{score}|\xa0{sign}\xa01.00, and otherwise "
            "unsatisfactory."
        )
    elif scheme.score == "percent":
        limit = _(
            "A result is satisfactory when the size of the per cent difference $D$ is at most the "
            "{measurand}’s limit, and otherwise not."
        )
    else:
        limit = _(
            "A result is satisfactory when the size of its score is at most 2.00, unsatisfactory "
            "from 3.00, and questionable in between."
        )
    others = _("Any other score in the tables is for information.") if has_others else ""
    words = {**notation.words, "score": symbol, "sign": "<" if scheme.strict else "≤"}
    return [rich(text.format(**words)) for text in (which, limit, others) if text]


def _lead(evaluation: Snapshot, names: set[str], has_plain_En: bool, uses_u: bool) -> Paragraph:
    plan, texts = evaluation.inputs.plan, list[Text]()
    notation = notation_of(plan)
    if plan.reports_errors:
        text = _(
            "A result is the error $x$ of the artefact (indication minus true value) with its "
            "expanded uncertainty $U$."
        )
    elif names & {*NEED_U}:
        text = _("A result is the value $x$, with the expanded uncertainty $U$ if one was given.")
    else:
        text = _("A result is the value $x$.")
    texts.append(rich(text))
    if names & {*NEED_U}:
        texts.append(rich(_("The coverage factor $k$ is 2 unless another is given.")))
    if uses_u:
        texts.append(rich(_("Its standard uncertainty $u$ is $U$/$k$.")))
    if has_plain_En:
        as_reported = rich(_("$U$ is taken as the laboratory reported it."))
        texts.append(coverage_rule(evaluation) or as_reported)
    wording = ngettext(
        "The deviation $d$\xa0=\xa0$x$\xa0−\xa0{x} gives the score",
        "The deviation $d$\xa0=\xa0$x$\xa0−\xa0{x} gives the scores",
        len(names),
    )
    return Paragraph(joined([*texts, notation.text(wording)]))


def _equations(notation: Notation, names: set[str], has_plain_En: bool) -> list[Block]:
    x, d = notation.x, terms("d")
    every = {
        "percent": terms("D =", over("d", f"| {x} |"), "× 100 %"),
        "z": terms("z =", over("d", "σ_pt")),
        "z-prime": terms(
            Symbol("z", power="′"), "=", Fraction(d, [Root(terms(f"σ_pt^2 + u^2 ( {x} )"))])
        ),
        "zeta": terms("ζ =", over("d", Root(terms(f"u^2 + u^2 ( {x} )")))),
        "equivalence": terms(over("d", "U ( d )")),
    }
    blocks: list[Block] = [Equation(each) for name, each in every.items() if name in names]
    if has_plain_En:
        combined = Root(terms(f"U^2 + {notation.U_squared}"))
        blocks.append(Equation(terms("E_n =", over(f"x − {x}", combined))))
    return blocks


def _when_weighted(notation: Notation, names: set[str]) -> list[Block]:
    blocks: list[Block] = []
    if "En" in names:
        text = _("With a weighted {reference}, $E_n$ is the deviation over its own uncertainty.")
        blocks += [Equation(terms("E_n =", over("d", "U ( d )"))), notation.paragraph(text)]
    if "zeta" in names:
        text = _(
            "$ζ$ takes the result and the {reference} as independent, and leaves out any spread "
            "between laboratories. So it is not simply twice $d$/$U$($d$)."
        )
        blocks.append(notation.paragraph(text))
    return blocks


def _U_deviation(evaluation: Snapshot, measurands: Measurands) -> list[Block]:
    notation, every = notation_of(evaluation.inputs.plan), described(evaluation, measurands)
    blocks = once_each([block for each in every for block in each.description.U_deviation])
    if all(each.description.U_deviation for each in every):
        return blocks
    text = _(
        "For the deviation’s expanded uncertainty $U$($d$), the result and the {reference} are "
        "taken as independent."
    )
    if blocks:
        text = _("In all other cases the result and the {reference} are taken as independent.")
    independent = terms("U ( d ) = 2", Root(terms(f"u^2 + u^2 ( {notation.x} )")))
    return [*blocks, notation.paragraph(text), Equation(independent)]


def _on_power(notation: Notation, scores: list[Score], strict: bool) -> tuple[list[Block], Text]:
    blocks: list[Block] = []
    if any(score.U_needed is not None for score in scores):
        needed = _(
            "For an unsatisfactory result, the uncertainty that would have passed, rounded up, is"
        )
        span = over("d^2", "0.99²") if strict else "d^2"
        U_pass = terms("U_pass =", Root(terms(span, f"− {notation.U_squared}")))
        blocks = [Paragraph(needed), Equation(U_pass)]
    power = _(
        "The power of the test tells how well the comparison can check a claimed uncertainty. "
        "It follows from {U}/$U$ to two decimals: strong up to 0.33, weak from 1.00, and limited "
        "in between."
    )
    return blocks, notation.text(power) if any(score.power for score in scores) else ""


def section(evaluation: Snapshot, measurands: Measurands) -> Section:
    scheme, notation = evaluation.inputs.scheme, notation_of(evaluation.inputs.plan)
    printed = {each.id: _printed(each) for each in measurands}
    names = set[str]().union(*printed.values())
    weighted = [each for each in measurands if each.case.method.is_weighted]
    has_plain_En = any("En" in printed[m.id] for m in measurands if not m.case.method.is_weighted)
    with_U_deviation = measurands if scheme.score == "equivalence" else weighted
    blocks: list[Block] = [
        _lead(evaluation, names, has_plain_En, uses_u="zeta" in names or bool(with_U_deviation)),
        *_equations(notation, names, has_plain_En),
        *_when_weighted(notation, set[str]().union(*(printed[each.id] for each in weighted))),
        *_U_deviation(evaluation, with_U_deviation),
    ]
    rounding = _(
        "Scores are calculated from unrounded values. The verdict is taken on the score as "
        "printed, to two decimals with halves rounded away from zero."
    )
    blocks.append(Paragraph(joined([*criterion(evaluation.inputs, len(names) > 1), rounding])))
    scores = [score for each in measurands for score in each.evaluated.scores]
    to_pass, power = _on_power(notation, scores, scheme.strict)
    software = _("The evaluation was made with Ringtrial %(version)s.")
    blocks += [*to_pass, Paragraph(joined([power, software % {"version": evaluation.software}]))]
    return Section(_("Score, verdict and power") if power else _("Scores and verdicts"), blocks)
