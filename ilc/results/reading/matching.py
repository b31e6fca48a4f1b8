"""Tell which of the plan's measurands each row of a table is for."""

from abc import ABC, abstractmethod

from documents.tables import Cell, CellReader, Table
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.results.reading.conditions import Conditions
from ilc.results.reading.layout import Layout

Rows = dict[int, list[str]]  # each row of results, with the subheadings above it


class Matcher(ABC):
    """A row gives its measurand's nominal value, or its name. Each way has a subclass."""

    def __init__(self, plan: Plan, layout: Layout, reader: CellReader) -> None:
        self.plan, self.layout, self.reader, self.names = plan, layout, reader, plan.names()
        self.conditions = Conditions(plan, reader)
        self.skipped = self.conditions.left_out  # rows said to be no part of the round

    @abstractmethod
    def rows_of(self, table: Table) -> Rows:
        """Tell the rows of results from notes and labelled fields."""

    @abstractmethod
    def key_of(self, table: Table, row: int) -> Cell:
        """Give the cell that stands for a row in messages."""

    @abstractmethod
    def unit_in_key(self, table: Table, row: int) -> Cell:
        """Give the unit that stands with the nominal value or name, as in "Lead (mg/kg)"."""

    @abstractmethod
    def match(self, table: Table, row: int, subheadings: list[str]) -> PlannedMeasurand | None:
        """Give a row's measurand. If there is none, the row is refused, asked about or skipped."""
