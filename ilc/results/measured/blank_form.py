"""Write the reporting form of a round with measurands."""

from documents.i18n import gettext as _
from ilc.core.plan import Reporting
from ilc.results.measured import wording
from ilc.results.measured.rules import how_methods_are_shown
from ilc.results.reporting_form.writing import FormWriter


class MeasurandFormWriter(FormWriter):
    @property
    def _reporting(self) -> Reporting:
        return self.plan.reporting or Reporting()

    def _labels(self) -> dict[str, str]:
        return wording.labels()

    def _columns(self) -> dict[str, int]:
        count = self._reporting.replicates
        results = dict.fromkeys(wording.REPLICATES[:count] if count > 1 else ["value"], 13)
        return {"item": 22, "measurand": 26, "unit": 11, **results, "U": 14, "k": 10, "method": 26}

    def _subjects(self) -> list[tuple[str, str]]:
        return []  # the table names the items

    def _advice(self) -> str:
        advice = _(
            "Fill in the green cells, in the unit of the row. Write a result beyond your limit as "
            "<10 or >200, and leave a row empty if you did not measure it. U is the expanded "
            "uncertainty of the mean, in the same unit and never relative. Write dates as "
            "year-month-day."
        )
        U = _("Every result needs its U.") if self._reporting.U_required else _("U is optional.")
        return f"{advice} {U} {how_methods_are_shown()}"

    def _below_table(self) -> None:
        self._field("traceability")
        self._field("comments", lines=3)

    def _table(self) -> None:
        headers = wording.headers()
        self.sheet.set_row(self.row, 36)
        for column, role in enumerate(self.roles):
            self._text(column, headers[role], "header")
        self.row += 1
        first, items = self.row, {each.id: each.name for each in self.plan.artefacts}
        for each in self.plan.measurands:
            for column, text in enumerate([items[each.artefact], each.name, each.unit]):
                self._text(column, text, "given")
            for column, role in enumerate(self.roles[3:-1], 3):
                self._text(column, "2" if role == "k" else "", "digits")
            self._text(self.last, "", "answer")
            self.row += 1
        self._suggest_methods(first)
        self.sheet.set_landscape()

    def _suggest_methods(self, first: int) -> None:
        if not (methods := self._reporting.methods) or first == self.row:
            return
        # A list written into the rule itself could hold no commas, and only 255 characters.
        sheet = self.workbook.add_worksheet("Methods")
        sheet.set_column(0, 0, 50)
        for row, name in enumerate(methods):
            sheet.write_string(row, 0, name)
        rule = {"validate": "list", "source": f"=Methods!$A$1:$A${len(methods)}"}
        self.sheet.data_validation(
            first, self.last, self.row - 1, self.last, rule | {"show_error": False}
        )
