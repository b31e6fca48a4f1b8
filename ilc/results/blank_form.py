"""Write a round's reporting form."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO
from typing import Any

from documents.i18n import gettext as _
from documents.notation import typed
from documents.tables import column_letters
from ilc.core.plan import Plan, PlannedArtefact, PlannedMeasurand
from ilc.core.wording import loop_name
from ilc.results import asked
from ilc.results.reading.own_form import FORMAT_VERSION, column_name, defined_name
from ilc.results.reading.vocabulary import (
    CONDITIONS_LABEL,
    FIELDS_LABEL,
    FORMAT_LABEL,
    POINT_HEADER,
    ROUND_LABEL,
)

_TEXT = {"text_wrap": True, "valign": "vcenter", "align": "left"}
_BOX = {"border": 1, "border_color": "#9AA5A0", "valign": "vcenter"}
_GREEN = {**_BOX, "bg_color": "#DFF2D8", "locked": False}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16},
    "text": _TEXT,
    "strong": {**_TEXT, "bold": True},
    "note": {**_TEXT, "font_size": 9, "font_color": "#555555"},
    "header": {**_BOX, "bold": True, "text_wrap": True, "align": "center", "bg_color": "#E9ECEF"},
    "given": {**_BOX, **_TEXT, "indent": 1},
    "answer": {**_GREEN, **_TEXT, "num_format": "@"},  # or "0012" and "1-2" would be converted
    "digits": {**_GREEN, "align": "right", "indent": 1, "num_format": "@"},  # keeps "0.20"
    "date": {**_GREEN, "align": "left", "num_format": "yyyy-mm-dd"},
}
_WIDTHS = {
    "artefact": 20,
    "quantity": 18,
    "sensor": 20,
    "unit": 9,
    "label": 11,
    "error_unit": 11,
    "k": 10,
    "measurand": 26,
    "method": 26,
}
_LINES = {"comments": 3, "reference_equipment": 2}
_LABEL_WIDTH, _NUMBER_WIDTH, _LINE_HEIGHT = 31, 13, 15


def write_form(
    plan: Plan,
    laboratory: str = "",
    writer: "type[FormWriter] | None" = None,
    optional: Collection[str] = (),
    loop: str = "",
) -> bytes:
    """Write the xlsx form, with any optional columns. It never holds a participant's code."""
    import xlsxwriter  # only here, so that reading a form starts quickly

    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        # A fixed date gives the same file each time.
        workbook.set_properties({"title": plan.title[:255], "created": datetime(2025, 1, 1)})
        (writer or FormWriter)(workbook, plan, optional, loop).write(laboratory)
    return file.getvalue()


def _described(artefact: PlannedArtefact) -> str:
    serials = artefact.serials_in_use and _("serial no. %(numbers)s") % {
        "numbers": artefact.serials_in_use
    }
    parts = [artefact.name, f"{artefact.make} {artefact.model}".strip(), serials]
    return ", ".join(dict.fromkeys(filter(None, parts)))


class FormWriter:
    def __init__(
        self, workbook: Any, plan: Plan, optional: Collection[str] = (), loop: str = ""
    ) -> None:
        self.workbook, self.plan, self.optional, self.loop = workbook, plan, optional, loop
        self.sheet = workbook.add_worksheet("Reporting form")
        self.styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}
        self.labels, self.fields = asked.details(plan), asked.further_fields(plan)
        self.roles = asked.form_roles(plan, plan.reporting.replicates, optional)
        widths = _WIDTHS | dict.fromkeys(self.fields, _WIDTHS["sensor"])
        self.widths = [_LABEL_WIDTH, *(widths.get(role, _NUMBER_WIDTH) for role in self.roles[1:])]
        self.last = len(self.roles) - 1
        self.row = 0

    def write(self, laboratory: str) -> None:
        for column, width in enumerate(self.widths):
            self.sheet.set_column(column, column, width)
        self._heading()
        self.row += 1
        self._field("laboratory", laboratory)
        self._field("contact_name")
        self._field("contact_email")
        self._date("calibration_date")
        self._date("reporting_date")
        self.row += 1
        self._table()
        self.row += 1
        self._below_table()
        self.row += 1
        self._line(ROUND_LABEL, self.plan.round_id, "note", "round")
        self._line(FORMAT_LABEL, FORMAT_VERSION, "note", "format")
        named = {CONDITIONS_LABEL: self.plan.condition_names, FIELDS_LABEL: self.fields.values()}
        for label, names in named.items():
            if names:
                self._line(label, "; ".join(names), "note")
        self._set_page()

    def _below_table(self) -> None:
        if "is_cmc" in self.labels:
            self._validate(1, _("Choose yes or no."), validate="list", source=[_("yes"), _("no")])
            self._field("is_cmc", _("no"))
        keys = list(self.labels)
        for key in keys[keys.index("comments") :]:
            self._field(key, lines=_LINES.get(key, 1))

    def _set_page(self) -> None:
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(9)  # A4
        if sum(self.widths) > 125:
            self.sheet.set_landscape()
        self.sheet.set_margins(left=0.6, right=0.6)
        self.sheet.fit_to_pages(1, 0)
        self.sheet.print_area(0, 0, self.row - 1, self.last)
        self.sheet.set_footer("&C&P / &N")
        self.sheet.ignore_errors({"number_stored_as_text": f"A1:Z{self.row}"})

    def _name(self, name: str, column: int) -> None:
        place = f"${column_letters(column + 1)}${self.row + 1}"
        self.workbook.define_name(name, f"='{self.sheet.name}'!{place}")

    def _text(self, column: int, text: str, style: str) -> None:
        if text:
            self.sheet.write_string(self.row, column, text, self.styles[style])
        else:
            self.sheet.write_blank(self.row, column, None, self.styles[style])

    def _across(self, first: int, text: str, style: str, lines: int = 1) -> None:
        """Write a text up to the right margin. Merged rows do not find their own height."""
        self.sheet.merge_range(self.row, first, self.row, self.last, "", self.styles[style])
        self._text(first, text, style)
        needed = sum(len(line) // sum(self.widths[first:]) + 1 for line in text.split("\n"))
        self.sheet.set_row(self.row, min(_LINE_HEIGHT * max(lines, needed) + 3, 409))

    def _line(self, label: str, text: str, style: str, key: str = "", lines: int = 1) -> None:
        self._text(0, label, "note" if style == "note" else "text")
        self._across(1, text, style, lines)
        if key:
            self._name(defined_name(key), 1)
        self.row += 1

    def _heading(self) -> None:
        self._across(0, _("Reporting form"), "title", lines=2)
        self.row += 1
        self._line(_("Comparison"), self.plan.title, "strong", "title")
        given = [(_("Provider"), self.plan.provider)]
        if self.loop:
            self._line(_("Measured in"), loop_name(self.loop), "strong", "loop")
        if "item" not in self.roles or self.loop:  # or the table names them well enough
            given += [(_("Artefact"), _described(artefact)) for artefact in self.plan.artefacts]
        given += [(_("Conditions"), self.plan.conditions)]
        for label, text in given:
            if text:
                self._line(label, text, "text")
        advice = [_("Fill in the green cells."), *asked.advice(self.plan, self.optional)]
        self._across(0, " ".join([*advice, _("Write dates as year-month-day.")]), "note")
        self.row += 1

    def _field(self, key: str, text: str = "", lines: int = 1) -> None:
        self._line(self.labels[key], text, "answer", key, lines)

    def _validate(self, column: int, message: str, **rule: Any) -> None:
        # A warning, since the reader also takes "n/a" and has the last word anyway.
        rule |= {"error_type": "warning", "error_message": message}
        self.sheet.data_validation(self.row, column, self.row, column, rule)

    def _date(self, key: str) -> None:
        message = _("Write the date as year-month-day, such as 2025-04-30.")
        self._validate(1, message, validate="date", criteria=">", value=date(2000, 1, 1))
        self._line(self.labels[key], "", "date", key)

    def _table(self) -> None:
        hidden = self.last + 1
        self.sheet.set_column(hidden, hidden, _NUMBER_WIDTH, None, {"hidden": True})
        self.sheet.set_row(self.row, 2 * _LINE_HEIGHT + 6)
        headers = asked.headers(self.plan) | {"point": POINT_HEADER}
        named = asked.conditions(self.plan) | self.fields  # the foot lists these
        for column, role in enumerate([*self.roles, "point"]):
            self._text(column, headers[role], "header")
            if role not in named:
                self._name(column_name(role), column)
        self.row += 1
        first = self.row
        for measurand in self.plan.measurands:
            self._row_for(measurand)
            self.sheet.write_string(self.row, hidden, measurand.id)
            self.row += 1
        if self.plan.reporting.methods and self.plan.measurands:
            self._suggest_methods(first)

    def _row_for(self, measurand: PlannedMeasurand) -> None:
        given = asked.planned_texts(self.plan, measurand)
        for column, role in enumerate(self.roles):
            if role in given:
                self._text(column, given[role], "given")
            elif role == "nominal" and measurand.nominal is not None:
                self._nominal(column, measurand.nominal)
            else:
                style = "answer" if role in ("sensor", "method", *self.fields) else "digits"
                self._text(column, "2" if role == "k" else "", style)

    def _suggest_methods(self, first: int) -> None:
        # A list written into the rule itself could hold no commas, and only 255 characters.
        sheet, methods = self.workbook.add_worksheet("Methods"), self.plan.reporting.methods
        sheet.set_column(0, 0, 50)
        for row, name in enumerate(methods):
            sheet.write_string(row, 0, name)
        rule = {"validate": "list", "source": f"=Methods!$A$1:$A${len(methods)}"}
        column = self.roles.index("method")
        self.sheet.data_validation(
            first, column, self.row - 1, column, rule | {"show_error": False}
        )

    def _nominal(self, column: int, nominal: Decimal) -> None:
        text, digits = typed(nominal), len(nominal.as_tuple().digits)
        places = digits - 1 if "e" in text else len(text.partition(".")[2])
        shown = f"0.{'0' * places}".rstrip(".") + ("E+00" if "e" in text else "")
        style = self.workbook.add_format(
            {**_BOX, "align": "right", "indent": 1, "num_format": shown}
        )
        if digits > 14:  # more than a spreadsheet's number is sure to keep
            self.sheet.write_string(self.row, column, text, style)
        else:
            self.sheet.write_number(self.row, column, float(nominal), style)
