"""Find a form's tables in whichever way they are laid out."""

from collections.abc import Mapping

from documents.tables import Sheet, Table
from documents.tables.arranging import turned, upright
from documents.tables.book import TURNED
from documents.tables.summaries import is_statistic
from documents.tables.tiers import Line, joined_tiers
from ilc.results.reading.finding import has_results, tables_of
from ilc.results.reading.matching import Matcher
from ilc.results.reading.name_matching import NameMatcher
from ilc.results.reading.vocabulary import field_of
from ilc.results.reading.wide import strips_of


def _is_field(line: Line) -> bool:
    field = field_of(next(iter(line.values())).text.partition(":")[0])
    return bool(field) and (field != "k" or len(line) == 2)


def _is_sound(tables: list[Table]) -> bool:
    return bool(tables) and not any(table.problems for table in tables)


def _turned_tables(sheet: Sheet, matcher: Matcher, roles: Mapping[str, str]) -> list[Table]:
    layout, vocabulary = matcher.layout, matcher.layout.vocabulary(roles)
    corner = "Measurand" if isinstance(matcher, NameMatcher) else ""
    if not (on_side := turned(sheet, vocabulary, _is_field, corner)):
        return []
    for each in upright(on_side, vocabulary):
        tables = [table for table in tables_of(each, layout, roles) if table.header_row > TURNED]
        if any(has_results(table, layout) for table in tables):
            return tables
    return []


def form_tables(sheet: Sheet, matcher: Matcher, roles: Mapping[str, str]) -> list[Table]:
    """Give tables whose `sheet` may be a rearranged copy. `roles` are those that were chosen."""
    layout, vocabulary = matcher.layout, matcher.layout.vocabulary(roles)
    by_name = matcher if isinstance(matcher, NameMatcher) else None
    needs_key = not by_name or len(matcher.plan.measurands) > 1
    found = (tables_of(each, layout, roles, needs_key) for each in upright(sheet, vocabulary))
    if _is_sound(tables := next(filter(None, found), [])):
        return tables
    strips = []
    if by_name:
        grouped = joined_tiers(sheet, vocabulary, keeps_groups=True)
        if grouped and _is_sound(strips := strips_of(grouped.sheet, by_name, roles)):
            return strips
        strips = [] if tables else strips_of(sheet, by_name, roles) or strips
    if tables or _is_sound(strips):
        return tables or strips
    on_side = _turned_tables(sheet, matcher, roles)
    # Rows that name items or number replicates are no headers, though "Mean" follows them.
    unread = (
        t.header_over(row)
        for t in on_side
        for s in strips
        for row in s.rows
        if row not in t.columns_read()
    )
    if not all(is_statistic(header.text) for header in unread):
        return strips
    return on_side or strips
