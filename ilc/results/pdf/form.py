"""Read a PDF certificate as a round's results, by handing its tables to the reader of forms."""

import re
from collections import Counter
from collections.abc import Iterator

from documents.i18n import gettext as _
from documents.pdf_text import Pdf
from documents.problems import Problem
from documents.tables import Book, Sheet, unit_of_note
from documents.tables.phrases import coverage_factors_in, sense_of_note
from documents.values import date_readings, folded, quoted
from ilc.core.plan import Plan
from ilc.core.result_wording import listed
from ilc.results.certificate_tables import choose_tables, name_places, note_on_tables, sheet_of
from ilc.results.pdf.layout import RoundTable, Tables
from ilc.results.pdf.rows import lines_of, owners_of
from ilc.results.reading import Choices, FormReading, read_form
from ilc.results.reading.vocabulary import field_of

_MAX_NOTES = 20


def title_of(own: RoundTable) -> str:
    parts = {"title": own.table.title, "page": own.table.pages[0]}
    return (_("%(title)s, on page %(page)d") if own.table.title else _("page %(page)d")) % parts


def _surroundings(pdf: Pdf, tables: list[RoundTable]) -> Iterator[list[str]]:
    """Pick from the running text the date, and what is said of k, the sign and the unit.

    The other labels are not taken: on a certificate, "Company" and "Name" are the customer's.
    """
    headers = folded("".join(text for own in tables for text in own.table.headers))
    for cells in pdf.paragraphs:
        label, _colon, rest = cells[0].partition(":")
        value = next(filter(None, [rest.strip(), *cells[1:2]]), "")
        if field_of(label) == "calibration_date":
            yield from [[label, value]] if date_readings(value) else []
        elif field_of(label) == "k" and len(cells) == 2 and len(label) > 1:
            yield cells
        elif len(cells) <= 2 and folded(cells[0]) not in headers:
            for sentence in re.split(r"(?<=[a-z\d)%]\.) (?=[A-ZÀ-Ý])", " ".join(cells)[:2000]):
                if (
                    coverage_factors_in(sentence)
                    or sense_of_note(sentence)
                    or unit_of_note(sentence)
                ):
                    yield [sentence[:500]]


def _as_sheet(chosen: list[RoundTable], tables: Tables) -> tuple[Sheet, dict[int, str], list[str]]:
    """Give the sheet, what each of its rows is called in messages, and notes on what was done."""
    around = dict.fromkeys(map(tuple, _surroundings(tables.pdf, tables.every())))
    texts = [list(each) for each in around][:_MAX_NOTES]
    subjects = {n: _("the text %(text)s") % {"text": quoted(t[0])} for n, t in enumerate(texts, 1)}
    notes: list[str] = []
    for own in chosen:
        lines = lines_of(own, tables)
        texts += [[], [own.table.title], lines.header]
        subjects[len(texts)] = _("page %(page)d, header") % {"page": own.table.pages[0]}
        for n, row in lines.rows.items():
            texts.append(row)
            if cells := [cell for cell in [own.table.rows[n][own.key], *own.table.rows[n]] if cell]:
                where = {"page": cells[0].box.page, "row": quoted(cells[0].text)}
                subjects[len(texts)] = _("page %(page)d, result at %(row)s") % where
        taken = _("The certificate's result at %(at)s was taken for %(point)s.")
        notes += [taken % {"at": at, "point": own.points[n].name} for n, at in lines.moved.items()]
        if lines.left_out:
            unused = _("The certificate's results at %(places)s were not used.")
            notes.append(unused % {"places": listed(lines.left_out)})
    return sheet_of(texts, "text"), subjects, notes


def _titles(found: list[RoundTable]) -> dict[int, str]:
    """Describe each table by its title and first row."""
    firsts = [next(iter(own.points), 0) for own in found]
    return {
        n: f"{title_of(own)} ({'; '.join(c.text for c in own.table.rows[first] if c)[:80]})"
        for n, (own, first) in enumerate(zip(found, firsts, strict=True), start=1)
    }


def read_printed(pdf: Pdf, plan: Plan, choices: Choices) -> tuple[FormReading, Sheet]:
    """Give the reading, and the sheet as it was before any mends."""
    tables = Tables(pdf, plan)
    if not (found := tables.fitting() or [*filter(tables.has_results, tables.every())]):
        message = _(
            "No table with this round's results was found in the PDF. Type the results or upload "
            "the form, and send the PDF as your certificate."
        )
        return FormReading(
            sheet=Sheet(), problems=[*map(Problem, [message, *pdf.warnings])]
        ), Sheet()
    owners = [{m.id for row in owners_of(own, tables).values() for m in row} for own in found]
    uses = Counter(id for ids in owners for id in ids)
    competing = [n for n, ids in enumerate(owners, 1) if not ids or any(uses[id] > 1 for id in ids)]
    titles = _titles(found)
    numbers, open_ = choose_tables(titles, competing, choices, _("All of them"))
    if open_:
        return open_, Sheet()
    sheet, subjects, notes = _as_sheet([found[n - 1] for n in numbers], tables)
    reading = read_form(Book([sheet]), plan, choices)
    name_places(reading, subjects, _("the certificate"))
    caution = _(
        "These results were read from a PDF, whose tables have to be inferred from the layout. "
        "Check every figure, sign and unit against the certificate."
    )
    reading.warnings[:0] = [caution, *pdf.warnings, *note_on_tables(titles, numbers), *notes]
    return reading, sheet
