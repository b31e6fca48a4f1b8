"""After a fail: a laboratory's own budget beside the U that would have passed."""

import math
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from accounts.saved_results import SavedResult
from documents.blocks import (
    Block,
    Cell,
    Column,
    Fact,
    Facts,
    Paragraph,
    Row,
    Section,
    Table,
    fixed,
    number_cell,
    rich,
)
from documents.notation import written
from documents.values import BadValue
from ilc.core.snapshot import Snapshot
from ilc.core.wording import grade_names
from ilc.evaluation.formatting import ShownMeasurand, shown_measurands
from ilc.evaluation.plots.captions import score_symbol
from ilc.follow_up.passing import Passing, passing, why_none
from ilc.follow_up.scores import OwnResult, own_part, results_of
from ilc.models.enrolment import Participation
from ilc.models.saved_work import ResultOrigin
from ilc.results.saved.origins import own_origins
from ilc.results.saved.units import in_result_unit
from ilc.rounds.access import Access
from metrology.rounding import places_for, round_half_away, round_up, significant
from metrology.scores import as_printed


class Known(NamedTuple):
    """The newest scores that a laboratory has been told."""

    report: str
    evaluation: Snapshot
    signals: list[OwnResult]


class Budget(NamedTuple):
    caption: str
    result: SavedResult


def known_scores(own: Participation) -> Known | None:
    """Read them from what was issued to it, and never from a live evaluation."""
    if individual := own.individual_reports.select_related("report").last():
        code, name = individual.addressee.code, individual.identifier
        evaluation = own_part(individual.snapshot.evaluation, code)
    elif preliminary := own.preliminary_reports.filter(taken_back_at=None).last():
        code, name, evaluation = own.code, preliminary.identifier, preliminary.evaluation()
    else:
        return None
    results = results_of(shown_measurands(evaluation).values(), code)
    return Known(name, evaluation, [each for each in results if each.is_signal])


def budgets_used(access: Access, own: Participation) -> dict[str, list[Budget]]:
    """Give, by measurand, the budgets behind the laboratory's last own version of each measurement.

    A correction by the staff has no origin, and does not hide the one that it corrects.
    """
    entered = own.submissions.filter(on_behalf=False).values_list("measurement", "id")
    origins = own_origins(access).filter(pending__submission__in=dict(entered).values())
    distinct: dict[tuple[str, str, str], ResultOrigin] = {
        (str(each.measurand_id), each.work, each.result.key): each for each in origins
    }
    found: dict[str, list[Budget]] = {}
    for (measurand, _work, _key), each in distinct.items():
        if each.result.contributions:
            found.setdefault(measurand, []).append(Budget(each.caption, each.result))
    return found


def _with_unit(shown: ShownMeasurand, x: Decimal) -> str:
    return f"{written(x)}\xa0{shown.planned.result_unit}".strip()


def _U_to_pass(each: OwnResult, needed: Passing) -> Decimal:
    """Round it as the individual report does."""
    return round_up(needed.k * needed.u_needed, each.shown.places)


def _facts(each: OwnResult, needed: Passing | None) -> Facts:
    shown, score, reported = each.shown, each.score, each.reported
    assert score.verdict and score.score is not None and score.deviation is not None
    figure = written(as_printed(score.score)) + "\xa0%" * (shown.evaluated.score == "percent")
    verdict = {"figure": figure, "verdict": grade_names()[score.verdict]}
    items = [
        Fact(_("Score"), rich(score_symbol(shown) + "\xa0=\xa0%(figure)s, %(verdict)s", **verdict)),
        Fact(_("Deviation"), _with_unit(shown, round_half_away(score.deviation, shown.places))),
    ]
    if reported.U:
        name = _("$U$ of your mean") if len(each.measurements) > 1 else _("$U$ as reported")
        stated = f"{_with_unit(shown, reported.U)}, k\xa0=\xa0{written(reported.k)}"
        items.append(Fact(rich(name), stated))
    if needed:
        k = written(reported.k if math.isclose(needed.k, reported.k) else Decimal(2))
        U = f"{_with_unit(shown, _U_to_pass(each, needed))}, k\xa0=\xa0{k}"
        items.append(Fact(rich(_("$U$ that would have passed")), U))
    return Facts(items)


def _components(result: SavedResult, scale: float, unit: str, gap: float) -> Table:
    """`gap` is the variance that the budget lacks, in the round's unit."""
    # With correlations, a larger component changes more than its own square.
    is_solvable = gap > 0 and not result.is_correlated
    columns = [Column(_("Component")), Column(_("Contribution"), unit, numeric=True)]
    columns.append(Column(_("Share"), "%", numeric=True))
    if is_solvable:
        columns.append(Column(_("To pass, alone"), unit, numeric=True))
        columns.append(Column(_("Times as large"), numeric=True))
    rows = []
    for each in sorted(result.contributions, key=lambda each: -each.share):
        size = abs(each.contribution) * scale
        cells = [Cell(each.name), number_cell(significant(size)), fixed(100 * each.share, 1)]
        if is_solvable:
            alone = math.sqrt(size**2 + gap)
            times = round_up(alone / size, places_for(alone / size)) if size else None
            cells += [number_cell(round_up(alone, places_for(alone))), number_cell(times)]
        rows.append(Row(cells))
    notes = [_("Contributions are standard uncertainties of the result.")]
    if is_solvable:
        notes.append(
            _("“To pass, alone” is what one would have to be, with the others and k unchanged.")
        )
    if result.is_correlated:
        notes.append(_("Some inputs are correlated, so the shares need not add up to 100 %."))
    return Table(_("Components, the largest first"), columns, rows, [*notes])


def _beside(each: OwnResult, budget: Budget, needed: Passing | None) -> list[Block]:
    shown, result = each.shown, budget.result
    lead = _("From %(work)s") % {"work": budget.caption}
    lead += _(", at “%(point)s”.") % {"point": result.sample} if result.sample else "."
    try:
        scale = float(
            in_result_unit(Decimal("1.000000"), result.unit, shown.planned, "uncertainty")
        )
    except BadValue as error:
        return [Paragraph(f"{lead} {error}")]
    u = (result.u or 0.0) * scale
    gap = needed.u_needed**2 - u**2 if needed else 0.0
    words = {"u": _with_unit(shown, significant(u))}
    texts = [lead, _("Its combined standard uncertainty is %(u)s.") % words]
    if not result.unit and shown.planned.result_unit:
        texts.append(_("The budget has no unit, and is taken to be in the round’s."))
    if gap > 0:
        missing = round_up(math.sqrt(gap), places_for(math.sqrt(gap)))
        text = _("To pass, it lacks an independent component of %(missing)s.")
        texts.append(text % {"missing": _with_unit(shown, missing)})
    elif needed:
        texts.append(_("That would have passed: the U that you reported was smaller."))
    return [Paragraph(" ".join(texts)), _components(result, scale, shown.planned.result_unit, gap)]


def review(known: Known, budgets: dict[str, list[Budget]]) -> list[Section]:
    """Give a section for each result that is not satisfactory."""
    sections = []
    for each in known.signals:
        needed = passing(each, known.evaluation.inputs.scheme.strict)
        blocks: list[Block] = [_facts(each, needed)]
        if cause := why_none(each):
            blocks.append(Paragraph(cause))
        if needed and needed.moves_reference:
            text = _(
                "Your result is part of the weighted mean. The U to pass allows for the smaller "
                "weight that it would then have had."
            )
            blocks.append(Paragraph(text))
        for budget in budgets.get(each.shown.id, []):
            # The U of a mean is not that of any one measurement's budget.
            blocks += _beside(each, budget, needed if len(each.measurements) == 1 else None)
        sections.append(Section(each.shown.name, blocks))
    return sections
