"""The part of the method section on σ_pt and on the limits of the per cent difference."""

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
    terms,
)
from documents.i18n import gettext as _
from ilc.core.methods.description import Notation
from ilc.core.wording import capitalised
from ilc.evaluation.formatting import Measurands, ShownMeasurand
from ilc.evaluation.method_choice.wording import sigma_in_words
from ilc.reports.sections.phrases import is_uncertain, named
from metrology.scores import as_printed


def _sigma_rules(notation: Notation, measurands: Measurands) -> list[Block]:
    rules = [each.rule for each in measurands]
    used = {rule.sigma_rule for rule in rules} - {"none"}
    if not used:
        return []
    robust = [
        m.evaluated for m in measurands if m.rule.sigma_rule == "robust" and m.evaluated.sigma_pt
    ]
    own_scale = {bool(each.assigned and each.assigned.scale is not None) for each in robust}
    sentences = [
        (True, _("$σ_pt$ is the standard deviation for proficiency assessment.")),
        (len(used) > 1, _("How it is set differs between the {measurands}.")),
        ("fixed" in used, _("A fixed $σ_pt$ is set by the provider.")),
        ("relative" in used, _("A relative $σ_pt$ is a set percentage of |{x}|.")),
        (
            True in own_scale,
            _("A $σ_pt$ from the results is the $s$* that goes with their robust {reference}."),
        ),
        (
            False in own_scale,
            _(
                "Where $σ_pt$ is taken from the results and the {reference} has no $s$* of its "
                "own, it is the $s$* of Algorithm\xa0A (ISO\xa013528, C.3) for all the results "
                "that count."
            ),
        ),
        (
            any(each.reveals_date for each in robust),
            _("Where the {reference} depends on the date, the deviations take the results’ place."),
        ),
        (
            "horwitz" in used,
            _(
                "Horwitz’s function, with Thompson’s two ends (ISO\xa013528, 8.4), takes the "
                "{reference} as a mass fraction $c$. It gives 0.22\xa0$c$ below "
                "1.2\xa0×\xa010⁻⁷, 0.01\xa0√$c$ above 0.138, and between them"
            ),
        ),
    ]
    blocks: list[Block] = [
        Paragraph(joined(notation.text(text) for holds, text in sentences if holds))
    ]
    if "horwitz" in used:
        blocks.append(Equation([*terms("σ_pt = 0.02"), Symbol("c", power="0.8495")]))
    if any(rule.widened and rule.sigma_rule not in ("robust", "none") for rule in rules):
        text = _(
            "Where it is widened, the set value $σ_0$ takes in the standard deviation $s_s$ "
            "between the {artefacts}, from the homogeneity study."
        )
        blocks += [
            Paragraph(notation.text(text)),
            Equation(terms("σ_pt =", Root(terms("σ_0^2 + s_s^2")))),
        ]
    return blocks


def _criterion(notation: Notation, measurands: Measurands) -> list[Block]:
    if not (judged := [each for each in measurands if each.evaluated.sigma_pt]):
        return []
    lead = _(
        "The uncertainty of the {reference} is negligible when "
        "$u$({x})\xa0≤\xa00.3\xa0$σ_pt$ (ISO\xa013528, 9.2)."
    )
    texts: list[Text] = [notation.text(lead)]
    if uncertain := [each for each in judged if is_uncertain(each)]:
        texts.append(_("This does not hold for: %(names)s.") % {"names": named(uncertain)})
        texts.append(_("It holds for the others.") if len(uncertain) < len(judged) else "")
        if any(each.evaluated.score == "z" for each in uncertain):
            warning = _(
                "There, a signal from $z$ may be due to the {reference} rather than to the "
                "laboratory, and $z$′ is the fairer score."
            )
            texts.append(notation.text(warning))
    else:
        texts.append(notation.text(_("This holds for every {measurand} that has a $σ_pt$.")))
    return [Paragraph(joined(texts))]


def _limits_table(notation: Notation, measurands: Measurands) -> list[Block]:
    def ratio(shown: ShownMeasurand) -> Cell:
        assigned, sigma_pt = shown.evaluated.assigned, shown.evaluated.sigma_pt
        cell = number_cell(as_printed(assigned.u / sigma_pt) if assigned and sigma_pt else None)
        return replace(cell, style="alert", mark="!") if is_uncertain(shown) else cell

    rules = [each.rule for each in measurands]
    with_sigma = any(rule.sigma_rule != "none" for rule in rules)
    every = [
        (
            Column(capitalised(notation.words["measurand"])),
            [Cell(each.name) for each in measurands],
        ),
        (
            Column(notation.text("$σ_pt$")),
            [Cell(sigma_in_words(m.rule, m.planned.result_unit)) for m in measurands if with_sigma],
        ),
        (
            Column(notation.text("$u$({x})/$σ_pt$"), numeric=True),
            [ratio(each) for each in measurands],
        ),
        (
            Column(notation.text(_("Limit of $D$")), "%", True),
            [number_cell(r.tolerance) for r in rules],
        ),
    ]
    kept = [(column, cells) for column, cells in every if any(cell.text for cell in cells)]
    rows = [Row([*cells]) for cells in zip(*(cells for _column, cells in kept), strict=True)]
    notes: list[Text] = [_("!\xa0Above 0.3.")] if any(map(is_uncertain, measurands)) else []
    table = Table(_("Criteria by measurand"), [c for c, _cells in kept], rows, notes, _("Criteria"))
    return [table] if len(kept) > 1 else []


def section(notation: Notation, measurands: Measurands) -> Section:
    parts = (_sigma_rules, _criterion, _limits_table)
    blocks = [block for part in parts for block in part(notation, measurands)]
    return Section(_("Criteria for the assessment"), blocks)
