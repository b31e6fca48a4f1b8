"""The studies' tables, for their page and for reports."""

from collections.abc import Iterable, Sequence

from documents.blocks import Cell, Column, Row, Table, Text, number_cell, rich
from documents.i18n import gettext as _
from ilc.core.snapshot import Homogeneity, Stability
from ilc.evaluation.formatting import one_unit
from ilc.studies.outcome import Outcome, fails


def _name(outcome: Outcome, shared_unit: str) -> Cell:
    has_own = outcome.unit and not shared_unit
    return Cell(f"{outcome.name} ({outcome.unit})" if has_own else outcome.name)


def _verdict(outcome: Outcome, check: Homogeneity | Stability) -> Cell:
    text = outcome.verdict(check)
    if check.passes is None:
        return Cell(text, style="quiet")
    if outcome.is_preliminary:
        text = _("preliminary: %(verdict)s") % {"verdict": text}
    return Cell(text, style="alert" if fails(check) else "")


def _figures(headings: Iterable[str], unit: str = "") -> list[Column]:
    return [Column(rich(heading), unit, numeric=True) for heading in headings]


def homogeneity_table(outcomes: Sequence[Outcome]) -> Table:
    unit, rows = one_unit(outcomes) or "", []
    for each in outcomes:
        h = each.homogeneity
        figures = [h.mean, h.s_x, h.s_w, h.s_s, h.limit, h.expanded_limit]
        cells = [Cell(f"{h.g}\xa0×\xa0{h.m}"), *map(each.cell, figures), _verdict(each, h)]
        rows.append(Row([_name(each, unit), *cells]))
    columns = [
        Column(_("Measurand")),
        *_figures(["$g$\xa0×\xa0$m$"]),
        *_figures([_("Mean"), "$s_x$", "$s_w$", "$s_s$", "0.3\xa0$σ_pt$", "√$c$"], unit),
        Column(_("Verdict")),
    ]
    key = _(
        "$g$ items were measured in $m$ portions each. $s_x$ is the standard deviation of the "
        "items’ means, $s_w$ that within items and $s_s$ that between items. √$c$ is the limit "
        "that allows for chance."
    )
    return Table(_("Homogeneity"), columns, rows, [rich(key)], _("Homogeneity"))


def stability_table(outcomes: Sequence[Outcome]) -> Table | None:
    studied = [(each, each.stability) for each in outcomes if each.stability]
    unit, rows = one_unit(each for each, _check in studied) or "", []
    for each, s in studied:
        figures = [s.mean_before, s.mean_after, s.difference, s.limit, s.expanded_limit]
        rows.append(Row([_name(each, unit), *map(each.cell, figures), _verdict(each, s)]))
    headings = [_("Mean before"), _("Mean after"), _("Change"), "0.3\xa0$σ_pt$", _("Wider limit")]
    columns = [Column(_("Measurand")), *_figures(headings, unit), Column(_("Verdict"))]
    key = _(
        "The mean before is that of the homogeneity study. The wider limit allows for chance: it "
        "adds the expanded uncertainty of the change, with $k$\xa0=\xa02."
    )
    notes: list[Text] = [rich(key)]
    return Table(_("Stability"), columns, rows, notes, _("Stability")) if rows else None


def data_table(outcomes: Sequence[Outcome], kind: str) -> Table | None:
    """Put the items side by side, so that a study takes a row for each portion."""
    studied = [(each, s) for each in outcomes for s in each.studies if s.kind == kind]
    if not studied:
        return None
    unit, rows = one_unit(each for each, _study in studied) or "", []
    named = [[item.name for item in study.items] for _each, study in studied]
    longest = max(named, key=len)
    width, are_alike = len(longest), all(names == longest[: len(names)] for names in named)

    def row(outcome: Outcome, label: str, cells: list[Cell]) -> Row:
        return Row([_name(outcome, unit), Cell(label), *cells, *[Cell()] * (width - len(cells))])

    for (each, study), names in zip(studied, named, strict=True):
        if not are_alike:
            rows.append(row(each, _("item"), [Cell(name, style="quiet") for name in names]))
        for n in range(max(len(item.values) for item in study.items)):
            values = [item.values[n] if n < len(item.values) else None for item in study.items]
            rows.append(row(each, str(n + 1), list(map(number_cell, values))))
    headings = longest if are_alike else [str(n + 1) for n in range(width)]
    group = _("Item") if are_alike else _("Items, in the order entered")
    columns = [Column(_("Measurand")), Column(_("Portion"))]
    columns += [Column(heading, unit, numeric=True, group=group) for heading in headings]
    if kind == "homogeneity":
        return Table(
            _("Results of the homogeneity study"), columns, rows, [], _("Homogeneity data")
        )
    return Table(_("Results of the stability study"), columns, rows, [], _("Stability data"))
