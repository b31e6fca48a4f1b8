"""The method section: what counts as a result, how σ_pt is set, and what was not as announced."""

from msgspec.structs import replace

from documents.blocks import (
    Block,
    Cell,
    Column,
    Equation,
    Paragraph,
    Root,
    Row,
    Section,
    Symbol,
    Table,
    Text,
    joined,
    number_cell,
    rich,
    terms,
)
from documents.i18n import gettext as _
from ilc.core.format1.measurand_snapshot import Scheme
from ilc.core.format1.snapshot import Snapshot
from ilc.evaluation.measurand_formatting import ShownMeasurand
from ilc.evaluation.method_choice.wording import rule_in_words, sigma_in_words
from ilc.reports.sections import assigning, scoring
from ilc.reports.sections.phrases import Measurands, is_uncertain, named
from metrology.scores import as_printed


def _departures(measurands: Measurands) -> Section:
    rows = [
        Row(
            [
                Cell(each.name),
                Cell(rule_in_words(announced, each.unit)),
                Cell(rule_in_words(each.case.inputs.rule, each.unit)),
                Cell(each.case.inputs.reason),
            ]
        )
        for each in measurands
        if (announced := each.case.inputs.announced)
    ]
    columns = [Column(name) for name in (_("Measurand"), _("Announced"), _("Used"), _("Reason"))]
    table = Table(_("Rules that are not those announced"), columns, rows, sheet=_("Departures"))
    return Section(_("Departures from the announcement"), [table] if rows else [])


def _results(scheme: Scheme, measurands: Measurands) -> Section:
    results = [result for each in measurands for result in each.case.measured.values()]
    texts: list[Text] = [
        rich(
            _("A laboratory’s result $x$ is the mean of its replicates.")
            if any(len(result.values) > 1 for result in results)
            else _("A laboratory’s result $x$ is the value that it reported.")
        )
    ]
    texts.append(
        {
            "leave-out": _(
                "A censored result, such as <10, has no part in the statistics and gets no score."
            ),
            "half-limit": _(
                "A result such as <10 counts as half its limit, in the assigned value and in its "
                "own scores. One such as >10, or with a limit that is not above zero, has no part "
                "in the statistics and gets no score."
            ),
            "limit": _(
                "A censored result, such as <10 or >10, counts as its limit, in the assigned "
                "value and in its own scores."
            ),
        }[scheme.censored]
    )
    texts.append(
        _(
            "A result that the evaluator has left out has no part in the statistics, and is still "
            "scored. The reason is given with the measurand’s results."
        )
        if any(each.case.inputs.left_out for each in measurands)
        else _("The evaluator has left no result out of the statistics.")
    )
    return Section(_("Results that count"), [Paragraph(joined(texts))])


def _sigma_rules(measurands: Measurands) -> list[Block]:
    rules = [each.case.inputs.rule for each in measurands]
    used = {rule.sigma_rule for rule in rules} - {"none"}
    own_scale = {rule.method in assigning.ROBUST for rule in rules if rule.sigma_rule == "robust"}
    sentences = [
        (True, _("$σ_pt$ is the standard deviation for proficiency assessment.")),
        (len(used) > 1, _("How it is set differs between the measurands.")),
        ("fixed" in used, _("A fixed $σ_pt$ is set by the provider.")),
        ("relative" in used, _("A relative $σ_pt$ is a set percentage of |$x_pt$|.")),
        (
            True in own_scale,
            _("A $σ_pt$ from the results is the $s$* that goes with their robust assigned value."),
        ),
        (
            False in own_scale,
            _(
                "Where $σ_pt$ is taken from the results and the assigned value has no $s$* of its "
                "own, it is the $s$* of Algorithm\xa0A (ISO\xa013528, C.3) for all the results "
                "that count."
            ),
        ),
        (
            "horwitz" in used,
            _(
                "Horwitz’s function, with Thompson’s two ends (ISO\xa013528, 8.4), takes the "
                "assigned value as a mass fraction $c$. It gives 0.22\xa0$c$ below "
                "1.2\xa0×\xa010⁻⁷, 0.01\xa0√$c$ above 0.138, and between them"
            ),
        ),
    ]
    blocks: list[Block] = [Paragraph(joined(rich(text) for holds, text in sentences if holds))]
    if "horwitz" in used:
        blocks.append(Equation([*terms("σ_pt = 0.02"), Symbol("c", power="0.8495")]))
    if any(rule.widened and rule.sigma_rule not in ("robust", "none") for rule in rules):
        text = _(
            "Where it is widened, the set value $σ_0$ takes in the standard deviation $s_s$ "
            "between the items, from the homogeneity study."
        )
        blocks += [Paragraph(rich(text)), Equation(terms("σ_pt =", Root(terms("σ_0^2 + s_s^2"))))]
    return blocks if used else [Paragraph(rich(_("No $σ_pt$ is set, so there are no $z$ scores.")))]


def _criterion(measurands: Measurands) -> list[Block]:
    if not (judged := [each for each in measurands if each.evaluated.sigma_pt]):
        return []
    lead = _(
        "The uncertainty of an assigned value is negligible when "
        "$u$($x_pt$)\xa0≤\xa00.3\xa0$σ_pt$ (ISO\xa013528, 9.2)."
    )
    texts: list[Text] = [rich(lead)]
    if uncertain := [each for each in judged if is_uncertain(each)]:
        texts.append(_("This does not hold for: %(names)s.") % {"names": named(uncertain)})
        texts.append(_("It holds for the others.") if len(uncertain) < len(judged) else "")
        if any(each.evaluated.score == "z" for each in uncertain):
            warning = _(
                "There, a signal from $z$ may be due to the assigned value rather than to the "
                "laboratory, and $z$′ is the fairer score."
            )
            texts.append(rich(warning))
    else:
        texts.append(rich(_("This holds for every measurand that has a $σ_pt$.")))
    return [Paragraph(joined(texts))]


def _limits_table(measurands: Measurands) -> list[Block]:
    def ratio(shown: ShownMeasurand) -> Cell:
        assigned, sigma_pt = shown.evaluated.assigned, shown.evaluated.sigma_pt
        cell = number_cell(as_printed(assigned.u / sigma_pt) if assigned and sigma_pt else None)
        return replace(cell, style="alert", mark="!") if is_uncertain(shown) else cell

    rules = [each.case.inputs.rule for each in measurands]
    with_sigma = any(rule.sigma_rule != "none" for rule in rules)
    every = [
        (Column(_("Measurand")), [Cell(each.name) for each in measurands]),
        (
            Column(rich("$σ_pt$")),
            [Cell(sigma_in_words(m.case.inputs.rule, m.unit)) for m in measurands if with_sigma],
        ),
        (Column(rich("$u$($x_pt$)/$σ_pt$"), numeric=True), [ratio(each) for each in measurands]),
        (Column(rich(_("Limit of $D$")), "%", True), [number_cell(r.tolerance) for r in rules]),
    ]
    kept = [(column, cells) for column, cells in every if any(cell.text for cell in cells)]
    rows = [Row([*cells]) for cells in zip(*(cells for _column, cells in kept), strict=True)]
    notes: list[Text] = [_("!\xa0Above 0.3.")] if any(map(is_uncertain, measurands)) else []
    table = Table(_("Criteria by measurand"), [c for c, _cells in kept], rows, notes, _("Criteria"))
    return [table] if len(kept) > 1 else []


def section(evaluation: Snapshot, scheme: Scheme, measurands: Measurands) -> Section:
    criteria = [*_sigma_rules(measurands), *_criterion(measurands), *_limits_table(measurands)]
    return Section(
        _("Method"),
        [
            _departures(measurands),
            _results(scheme, measurands),
            assigning.section(scheme, measurands),
            Section(_("Criteria for the assessment"), criteria),
            scoring.section(evaluation, scheme, measurands),
        ],
    )
