"""Read the texts that a round asks for with each result."""

from collections import defaultdict

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.tables import Cell, CellReader, Table
from documents.values import quoted
from ilc.core.entry import ReportedResult
from ilc.core.plan import Plan
from ilc.results import asked


class FurtherFields:
    def __init__(self, plan: Plan, reader: CellReader) -> None:
        self.fields, self.reader = plan.reporting.further_fields, reader
        self.rows: dict[str, list[tuple[Table, int]]] = defaultdict(list)  # by measurand

    def note(self, measurand: str, table: Table, row: int) -> None:
        self.rows[measurand].append((table, row))

    def _text(self, cells: list[Cell], role: str) -> str:
        """Join what the rows of a result's replicates say."""
        sound = [cell for cell in cells if cell.text and not self.reader.is_faulty(cell, role)]
        return "; ".join(dict.fromkeys(" ".join(cell.text.split()) for cell in sound))

    def _refuse_table(self, table: Table, name: str) -> None:
        message = _(
            "This round asks for %(name)s with each result, and no column has that header. Say "
            "which column holds it, add one, or edit the results online."
        )
        first = min((each.cell for each in table.headings.values()), key=lambda cell: cell.column)
        self.reader.refuse(first, message % {"name": quoted(name)}, asked.field_role(name))

    def added_to(self, result: ReportedResult) -> ReportedResult:
        rows, texts = self.rows[result.measurand], {}
        for each in self.fields:
            role = asked.field_role(each.name)
            cells = [table.cell(row, role) for table, row in rows]
            if len(text := self._text(cells, role)) > asked.MAX_FIELD_TEXT:
                self.reader.refuse(cells[0], asked.long_field(each.name), role)
            elif text:
                texts[each.name] = text
            elif each.required and not cells[0].column:
                self._refuse_table(rows[0][0], each.name)
            elif each.required and not any(cell.text for cell in cells):
                self.reader.refuse(cells[0], asked.missing_field(each.name), role)
        return replace(result, further_fields=texts) if texts else result
