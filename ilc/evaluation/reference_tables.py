"""The tables of reference values, and of the consensus that checks them."""

from collections.abc import Iterator

from documents.blocks import Cell, Row, Table, Text, fixed, joined, number_cell, rich
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.snapshot import Fit, Snapshot
from ilc.core.wording import SYMBOLS, capitalised, method_names, specimen_name
from ilc.evaluation.caveats import caveats, is_inconsistent
from ilc.evaluation.columns import Cells, Line, alert, naming, table_of
from ilc.evaluation.coverage import reference_has_k2
from ilc.evaluation.formatting import Measurands, ShownMeasurand, labelled, one_unit
from ilc.evaluation.terms import terms_of
from metrology.rounding import round_half_away
from metrology.scores import as_printed, verdict_of

_MARK = "*"


def _exceeds(shown: ShownMeasurand, U: float | None) -> bool:
    # Judged as printed, so that 2.00 is never marked as above 2.
    ceiling = shown.planned.U_ceiling
    return ceiling is not None and round_half_away(U or 0.0, shown.places) > ceiling


def above_ceiling(measurands: Measurands) -> list[str]:
    """Name the measurands whose U_ref came out larger than planned."""
    return [
        each.name
        for each in measurands
        if each.planned.U_ceiling
        and (
            _exceeds(each, each.U_reference)
            or any(_exceeds(each, interval.U) for interval in each.evaluated.intervals)
            or any(_exceeds(each, score.U_reference) for score in each.evaluated.scores)
        )
    ]


def _value_cells(shown: ShownMeasurand, value: float, U: float | None) -> Cells:
    U_cell = alert(shown.cell(U), _MARK) if _exceeds(shown, U) else shown.cell(U)
    return {"reference": shown.cell(value), "U_reference": U_cell}


def _reference_lines(shown: ShownMeasurand, known: Cells) -> Iterator[Line]:
    evaluated, row = shown.evaluated, Row([], group=shown.group)
    for interval in evaluated.intervals:
        cells = known | _value_cells(shown, interval.value, interval.U)
        unknown = Cell(_("unknown"), style="quiet")
        cells["drift"] = unknown if interval.drift is None else shown.cell(interval.drift)
        if shown.snapshot.date_dependent:
            cells |= {"start": Cell(str(interval.start)), "end": Cell(str(interval.end or ""))}
        if shown.case.loops:
            cells["specimen"] = Cell(shown.specimen_name(interval.loop, interval.specimen))
        else:
            cells["measurand"] = Cell(specimen_name(shown.planned.name, interval.specimen))
        yield cells, row
    if (assigned := evaluated.assigned) and not evaluated.intervals:
        cells = known | _value_cells(shown, assigned.value, shown.U_reference)
        cells |= {"scale": shown.cell(assigned.scale), "tau": shown.cell(assigned.tau)}
        yield cells | {"results": Cell(str(assigned.results or ""))}, row
    if trend := evaluated.trend:
        cells = known | _value_cells(shown, trend.value, trend.U)
        cells |= {"calibrations": Cell(str(trend.calibrations)), "calibrated": Cell(str(trend.day))}
        cells |= {"rate": shown.cell(trend.drift), "U_rate": shown.cell(trend.U_drift)}
        limit = shown.case.inputs.drift_limit if trend.drift is None else None
        yield cells | {"s": shown.cell(trend.s), "drift_limit": shown.reported_cell(limit)}, row
    specimens = evaluated.fit.specimens if evaluated.fit and not evaluated.assigned else []
    for each in specimens:
        cells = known | _value_cells(shown, each.value, 2 * each.u)
        name = shown.specimen_name(each.loop, each.specimen)
        cells["specimen"] = Cell(name or _("original") * (len(specimens) > 1))
        cells["rate"] = shown.cell(each.drift)
        yield cells | {"U_rate": shown.cell(each.u_drift and 2 * each.u_drift)}, row
    if not evaluated.has_reference:
        yield known, Row([], no_reference(shown), group=shown.group)


def no_reference(shown: ShownMeasurand) -> str:
    if shown.case.inputs.withdrawn:
        return _("withdrawn from scoring")
    awaited = shown.case.method.is_independent and shown.cause and not shown.case.given
    text = _("no %(reference)s yet") if awaited else _("no %(reference)s")
    return text % shown.terms._asdict()


def withdrawal(shown: ShownMeasurand) -> str:
    """Say why a measurand is withdrawn from scoring, if it is."""
    reason = shown.case.inputs.withdrawn
    return _("Withdrawn from scoring: %(reason)s") % {"reason": reason} if reason else ""


def _on_fit(shown: ShownMeasurand, fit: Fit) -> Text:
    text = _("%(name)s: the fit to %(n)d results leaves no degree of freedom to test it.")
    if fit.dof:
        text = ngettext(
            "%(name)s: the fit to %(n)d results has χ²\xa0=\xa0%(chi2)s with %(dof)d degree of "
            "freedom (p-value %(p)s).",
            "%(name)s: the fit to %(n)d results has χ²\xa0=\xa0%(chi2)s with %(dof)d degrees of "
            "freedom (p-value %(p)s).",
            fit.dof,
        )
    p = "<0.001" if (fit.p_value or 0) < 0.001 else fixed(fit.p_value, 3).text
    figures = {"n": fit.results, "chi2": fixed(fit.chi2, 2).text, "dof": fit.dof, "p": p}
    dated = _("{x} is given for %(day)s.").format(x=shown.terms.x) if fit.start else ""
    return joined([text % {"name": shown.name, **figures}, dated and rich(dated, day=fit.start)])


def _notes_on(shown: ShownMeasurand) -> Iterator[Text]:
    evaluated = shown.evaluated
    if why := withdrawal(shown):
        yield f"{shown.name}. {why}"
    elif evaluated.problem and evaluated.problem.code != "no-calibration":
        yield f"{shown.name}: {shown.cause}."
    if evaluated.assigned and evaluated.assigned.U_95 and not evaluated.intervals:
        text = _("%(name)s: $E_n$ takes {U} at 95\xa0%%, which is %(U)s.")
        U = shown.with_unit(evaluated.assigned.U_95)
        yield rich(text.format(U=shown.terms.U), name=shown.name, U=U)
    if evaluated.fit and not evaluated.assigned:
        yield _on_fit(shown, evaluated.fit)
    if (assigned := evaluated.assigned) and assigned.low_95 is not None:
        text = _("%(name)s: the 95\xa0%% interval of {x} is from %(low)s to %(high)s.")
        low, high = (shown.with_unit(end or 0.0) for end in (assigned.low_95, assigned.high_95))
        yield rich(text.format(x=shown.terms.x), name=shown.name, low=low, high=high)
    if is_inconsistent(shown):
        text = _("%(name)s: the results fail the χ² test at 5\xa0%%, so {U} is too small.")
        yield rich(text.format(U=shown.terms.U), name=shown.name)
    yield from (f"{shown.name}: {caveat}." for caveat in caveats(shown))


def reference_table(snapshot: Snapshot, measurands: Measurands) -> Table:
    unit, terms = one_unit(measurands), terms_of(snapshot.inputs.plan)
    lines: list[Line] = []
    by_calibrations = any(
        all(need in each.case.method.needs for each in measurands)
        for need in ("reference laboratory", "history")
    )
    by_En = all(each.evaluated.score == "En" for each in measurands)
    for shown in measurands:
        evaluated, planned = shown.evaluated, shown.planned
        stated = {"cmc": evaluated.cmc, "ceiling": planned.U_ceiling}
        stated["transport"] = (
            planned.U_transport if shown.case.method.tells_specimens_apart else None
        )
        known = naming(shown, unit) | {n: shown.reported_cell(x) for n, x in stated.items() if x}
        known["method"] = Cell("" if by_calibrations else method_names()[shown.rule.method])
        if evaluated.has_reference:
            known["sigma_pt"] = shown.cell(evaluated.sigma_pt)
            known["by"] = Cell("" if by_En else SYMBOLS[evaluated.score])
        lines += _reference_lines(shown, known)

    def has(column: str) -> bool:
        return any(column in cells and cells[column].text for cells, _row in lines)

    made = _("$p$ results make the {reference} {x}.") if has("results") else ""
    expanded = _("{U} is expanded, with $k$ = 2.")
    if has("rate"):
        expanded = _("{U} and $U$($β$) are expanded, with $k$ = 2.")
    if has("calibrations") or (has("drift") and not reference_has_k2(snapshot)):
        expanded = _("{U} is expanded, to about 95\xa0%%.")
    if has("calibrations") and has("rate"):
        expanded = _("{U} and $U$($β$) are expanded, to about 95\xa0%%.")
    notes: list[Text] = [rich(f"{made} {expanded}".strip().format(**terms._asdict()))]
    if has("calibrations"):
        text = _(
            "From a history of $n$ calibrations, {x} and {U} are given for the day of the last. "
            "Each result is compared with those of its own day."
        )
        notes.append(rich(text.format(**terms._asdict())))
    if has("cmc"):
        notes.append(_("CMC: the reference laboratory’s calibration and measurement capability."))
    if has("start") and snapshot.inputs.scheme.drift == "linear":
        middle = _("{x} and {U} are given for the middle of each interval.")
        notes.append(rich(middle.format(**terms._asdict())))
    if any(cell.mark for cells, _row in lines for cell in cells.values()):
        notes.append(f"{_MARK}\xa0" + _("Larger than planned."))
    notes += [note for shown in measurands for note in _notes_on(shown)]
    title = capitalised(terms.references)
    return table_of(labelled(snapshot, title), title, unit, terms, lines, notes, last="U_reference")


def check_fails(shown: ShownMeasurand) -> bool:
    """Tell whether the consensus disagrees with the reference value."""
    check = shown.evaluated.check
    return bool(check and check.En and verdict_of(check.En) != "satisfactory")


def check_table(snapshot: Snapshot, measurands: Measurands) -> Table | None:
    """Tabulate the consensus beside each independent reference value, if the round asks for it."""
    checked = [(shown, check) for shown in measurands if (check := shown.evaluated.check)]
    if not checked:
        return None
    unit, terms = one_unit(shown for shown, _check in checked), terms_of(snapshot.inputs.plan)
    lines: list[Line] = []
    for shown, check in checked:
        cells = naming(shown, unit)
        if assigned := shown.evaluated.assigned:
            cells |= {"reference": shown.cell(assigned.value)}
            cells |= {"U_reference": shown.cell(assigned.U_95 or shown.U_reference)}
        if check.En is not None:
            En = number_cell(as_printed(check.En))
            cells |= {
                "results": Cell(str(check.results)),
                "consensus": shown.cell(check.value),
                "U_consensus": shown.cell(check.U),
                "difference": shown.cell(check.difference),
                "En": alert(En, _MARK) if check_fails(shown) else En,
            }
        lines.append((cells, Row([], str(check.problem or ""), group=shown.group)))
    key = _(
        "The difference is the consensus of $p$ results less {x}, and $E_n$ compares it with the "
        "uncertainties of the two. No verdict rests on this table."
    )
    notes: list[Text] = [rich(key.format(**terms._asdict()))]
    if snapshot.date_dependent:
        notes.append(
            _("Where the reference depends on the date, the deviations make the consensus.")
        )
    if any(check_fails(shown) for shown in measurands):
        notes.append(f"{_MARK}\xa0" + _("The two differ by more than their uncertainties allow."))
    caption = _("Consensus as a check: %(method)s") % {
        "method": method_names()[snapshot.inputs.scheme.check]
    }
    return table_of(labelled(snapshot, caption), _("Check"), unit, terms, lines, notes, last="En")
