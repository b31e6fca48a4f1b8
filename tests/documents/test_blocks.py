from decimal import Decimal

import msgspec
from hypothesis import given, settings
from hypothesis import strategies as st

from documents.blocks import (
    Column,
    Document,
    Paragraph,
    Row,
    Section,
    Table,
    number_cell,
    numbered,
    paragraphs,
    rich,
    walk,
)
from ilc.reports.document import compose
from tests import snapshots


def test_a_whole_document_round_trips_through_json():
    document = compose(snapshots.report(snapshots.dated_evaluation()), "2")
    assert msgspec.json.decode(msgspec.json.encode(document), type=Document) == document


def test_values_filled_into_our_wording_are_never_read_as_symbols():
    assert rich("at %(point)s", point="$U_ref$ 5 %(x)s").spans == ["at $U_ref$ 5 %(x)s"]


def test_blank_lines_part_paragraphs_and_single_line_breaks_stay():
    assert paragraphs("a\r\nb\r\n \r\nc\n\n\n") == [Paragraph("a\nb"), Paragraph("c")]
    assert paragraphs(" \n") == []


def test_numbering_skips_empty_sections_and_letters_appendices():
    table = Table("t", [Column("c")], [])
    inner = [Section("empty", []), Section("inner", [table])]
    sections = [Section("empty", []), Section("one", inner), Section("form", [table], True)]
    labels = [block.label for block in walk(numbered(sections))]
    assert labels == ["1", "1.1", "Table 1", "A", "Table 2"]


@settings(derandomize=True, max_examples=50)
@given(st.lists(st.tuples(st.integers(-9999, 9999), st.integers(-4, 0)), min_size=1, max_size=6))
def test_padded_numbers_end_equally_far_from_their_units_digit(numbers):
    rows = [Row([number_cell(Decimal(n).scaleb(exponent))]) for n, exponent in numbers]
    padded = [row.cells[0] for row in Table("t", [Column("x", numeric=True)], rows).padded_rows()]
    assert len({len("".join((c.cell.text + c.pad).partition(".")[1:])) for c in padded}) == 1
