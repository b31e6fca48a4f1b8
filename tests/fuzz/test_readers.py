"""Whatever a file holds, its reader gives values that can be stored, or refuses it."""

import dataclasses
import json
import math
from contextlib import suppress
from decimal import Decimal
from functools import partial
from hashlib import sha256
from types import SimpleNamespace

import msgspec
import pytest
from hypothesis import strategies as st

from budgets.ewv.reading import read_sequence, read_standards, read_trace
from budgets.general.checking import check
from budgets.general.examples import examples
from budgets.general.file import as_json, read_budget
from budgets.moisture.reading import read_weighings
from calibration import reading as curves
from documents.pdf_text import Pdf
from documents.pdf_text.lines import Word, lines_of, paragraphs_of
from documents.pdf_text.tables import tables_in
from documents.problems import Refused
from documents.tables import read_book
from ilc.certificates.search import Search
from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import PlannedArtefact
from ilc.evidence import verify as verifying
from ilc.evidence.bundle import read_bundle, zipped
from ilc.follow_up.entered.reading import read_entered
from ilc.history.past_round import Defaults
from ilc.history.table import read_past_round
from ilc.models import Measurand
from ilc.planning.measurand_table import read_measurands
from ilc.references.calibrations.reading import read_calibration
from ilc.references.given.reading import read_values
from ilc.results.blank_form import write_form
from ilc.results.input_tables import read_reference, read_results
from ilc.results.intake import open_results, read_content
from ilc.results.reading import Choices
from ilc.studies.reading import read_studies
from provider.customers.reading import read_customers
from tests.calibration.saved import FIGURES
from tests.certificates import dcc, printed_pdf
from tests.forms import FORMS, HUMIDITY, WEIGHTS, filled_form, saved
from tests.fuzz import spoiling
from tests.fuzz.running import fuzz
from tests.fuzz.samples import TABLES
from tests.ilc.evidence import test_verify as of_points
from tests.ilc.proficiency import test_report_bundles as of_measurands
from tests.ilc.proficiency.results.test_reading import PAIR

EMPTY = {"scoring": SimpleNamespace(sigma_rule="robust"), "measurands": Measurand.objects.none()}
ROUND = SimpleNamespace(kind="simultaneous", reports_errors=False, **EMPTY)
OF_POINTS = SimpleNamespace(kind="calibration", reports_errors=True, **EMPTY)
DEFAULTS = Defaults(reference="REF", by_name=False, artefact="Gauge", quantity="Mass", unit="g")
WITH_ARTEFACT = msgspec.structs.replace(
    HUMIDITY,
    artefacts=[PlannedArtefact(id="h", name="Hygrometer")],
    points=[msgspec.structs.replace(point, artefact="h") for point in HUMIDITY.points],
)


def _form(content, plan):
    reading, _sheet = read_content(content, plan, Choices())
    if reading.questions:
        answers = {each.key: each.choices[0][0] for each in reading.questions if each.choices}
        reading, _sheet = read_content(content, plan, Choices(answers=answers))
    _assert_storable([reading.entry, reading.problems, reading.warnings])
    if not reading.complete:
        raise Refused(reading.problems)
    assert all(
        r.U > 0 if r.U or plan.reports_errors else r.U is None for r in reading.entry.results
    )
    return reading.entry


READERS = {
    "form": ("form", lambda book: _form(book, HUMIDITY)),
    "form of measurands": ("measured", lambda book: _form(book, PAIR)),
    "a column for each measurand": ("wide", lambda book: _form(book, PAIR)),
    "calibration": ("reference", lambda b: read_calibration(b, WITH_ARTEFACT, "h", "closing", "")),
    "reference values": ("reference", read_reference),
    "results": ("results", read_results),
    "past round": ("past", lambda book: read_past_round(book, DEFAULTS)),
    "points": ("points", lambda book: read_measurands(book, OF_POINTS, "")),
    "measurands": ("measurands", lambda book: read_measurands(book, ROUND, "")),
    "given values": ("given", lambda book: read_values(book, PAIR, "certified")),
    "calibration of values": (
        "given",
        lambda b: read_calibration(b, PAIR, PAIR.artefacts[0].id, "opening", ""),
    ),
    "study": ("study", lambda book: read_studies(book, PAIR, "Sample A Ash", "homogeneity")),
    "weighings": ("weighings", read_weighings),
    "sequence": ("sequence", read_sequence),
    "standards": ("standards", read_standards),
    "trace": ("trace", read_trace),
    "curve": ("curve", lambda book: curves.read_points(book, FIGURES)),
    "readings": ("readings", lambda book: curves.read_readings(book, FIGURES)),
    "customers": ("customers", read_customers),
    "entered": ("entered", read_entered),
    "matrix": ("matrix", curves.read_matrix),
}


def _assert_storable(value):
    if isinstance(value, str):
        assert b"\0" not in value.encode()
    elif isinstance(value, Decimal | float):
        assert math.isfinite(value)
    elif isinstance(value, msgspec.Struct):
        _assert_storable(msgspec.structs.astuple(value))
    elif dataclasses.is_dataclass(value):
        _assert_storable([getattr(value, each.name) for each in dataclasses.fields(value)])
    elif isinstance(value, dict | list | tuple):
        for each in value.items() if isinstance(value, dict) else value:
            _assert_storable(each)


def read_or_refused(read, sound, spoilt, examples):
    """The sound input must be read, or else the spoilt ones would prove nothing."""

    def attempt(example):
        try:
            _assert_storable(read(example))
        except Refused as refusal:
            _assert_storable(str(refusal))

    _assert_storable(read(sound))
    fuzz(attempt, spoilt, examples)


@pytest.mark.parametrize("reader", READERS)
def test_any_table_is_read_or_refused(reader):
    name, read = READERS[reader]
    table = TABLES[name]
    rows = st.one_of(
        spoiling.spoilt_rows(table), spoiling.extreme_rows(table), spoiling.generated_rows(table)
    )
    read_or_refused(
        lambda drawn: read(read_book(spoiling.WRITERS[drawn[0]](drawn[1]), "table")),
        ("semicolons", spoiling.rows_of(table)),
        st.tuples(st.sampled_from([*spoiling.WRITERS]), rows),
        40,
    )


def _file(name):
    if name.startswith(("typst-", "writer-")):
        return printed_pdf(name), HUMIDITY
    if name == "own form":
        return saved(filled_form()), WEIGHTS
    if name == "own form of measurands":
        return write_form(PAIR, "Laboratory"), PAIR
    return dcc(serial="") if name == "dcc" else (FORMS / name).read_bytes(), HUMIDITY


@pytest.mark.parametrize(
    "name",
    [
        *["classic.xlsx", "formulas.xlsx", "classic.ods", "classic.xls", "semicolon-cp1252.csv"],
        *["unicode-text.txt", "own form", "own form of measurands", "dcc"],
        *["typst-down-english", "writer-across-german"],
    ],
)
def test_a_damaged_file_of_results_is_read_or_refused(name):
    data, plan = _file(name)
    spoilt = spoiling.spoilt_bytes(data)
    if data.startswith(b"PK"):
        parts = r"(sheet1|workbook|styles|Strings|content)\.xml"
        spoilt |= spoiling.spoilt_zip(data, parts, spoiling.spoilt_xml)
    elif name == "dcc":
        spoilt |= spoiling.spoilt_xml(data)

    def read(data):
        content = open_results(data, name)
        with suppress(Refused):
            return content, _form(content, plan)

    # Each xls or PDF file is opened in a process of its own.
    read_or_refused(read, data, spoilt, 3 if data.startswith((b"%PDF", b"\xd0")) else 30)


PRINTED = [
    "Nominal value",
    "Error",
    "U",
    "Result",
    "Measurand",
    "Lead",
    "As left",
    "rising",
    "Unit",
]
PRINTED += [
    "10",
    "50",
    "0,2",
    "1.234",
    "−0.5",
    "0",
    "1e29",
    "1e-29",
    "<5",
    "±",
    "±1",
    "1±2",
    "(1±2)mV",
]
PRINTED += ["%", "%RH", "mg/kg", "k = 3", "x: 1", "Error ± U", "-", "\ufffd", "10 ↑"]


@pytest.mark.parametrize("plan", [HUMIDITY, PAIR], ids=["points", "measurands"])
def test_any_words_on_a_pdfs_pages_are_read_and_searched(plan):
    """Spoilt bytes seldom get past pdfium, so this begins with the words that it would give."""
    own = [
        ReportedResult(measurand=m.id, values=[Decimal(0)], U=Decimal(1)) for m in plan.measurands
    ]

    def read(pages):
        lines = [
            lines_of(
                [
                    Word(text, x, x + 5 * len(text), 14 * row + drop, 10, False, False)
                    for row, (drop, texts) in enumerate(page)
                    for column, text in enumerate(texts)
                    if text and (x := 20 + 70 * column)
                ],
                number,
            )
            for number, page in enumerate(pages, start=1)
        ]
        paragraphs = [each for page in lines for each in paragraphs_of(page)]
        pdf = Pdf([(595, 842)] * len(pages), tables_in(lines), paragraphs, [])
        assert len(Search(pdf, plan).findings(Entry(results=own))) == 2 * len(own)
        with suppress(Refused):
            return _form(pdf, plan)

    sound = [(0, ["Nominal value", "Error", "U"]), (0, ["10", "0,2", "1"])]
    line = st.tuples(
        st.sampled_from([0, 0, 0, 7]), st.lists(st.sampled_from(["", *PRINTED]), max_size=5)
    )
    page = st.lists(line | st.sampled_from(sound), max_size=8)
    read_or_refused(read, [sound], st.lists(page, min_size=1, max_size=2), 150)


def test_any_bytes_are_read_or_refused():
    starts = [b"", b"PK\x03\x04", b"\xff\xfe", b"\xff\xfe\0\0", b"\xef\xbb\xbf", b"sep=", b"<?xml "]
    rests = st.binary() | st.text('ab1,;.\t"\n\r\0|').map(str.encode)
    spoilt = st.builds(bytes.__add__, st.sampled_from(starts), rests)
    read_or_refused(lambda data: open_results(data, "a.csv"), b"a;b", spoilt, 150)


@pytest.mark.parametrize("name", examples())
def test_a_spoilt_budget_file_is_read_or_refused(name):
    def read(raw):
        file = read_budget(json.dumps(raw).encode())
        _assert_storable(file)
        check(file)

    sound = as_json(examples()[name])
    read_or_refused(read, sound, spoiling.spoilt_json(sound), 40)


@pytest.mark.parametrize("which", ["complete", "readers"])
@pytest.mark.parametrize("family", [of_points, of_measurands], ids=["points", "measurands"])
def test_a_spoilt_bundle_is_judged_or_refused(family, which, monkeypatch):
    # Drawing the report again takes seconds, and tests/ilc/evidence covers it.
    monkeypatch.setattr(verifying, "_compare_files", lambda *_args: None)
    bundle = family.made()[which]

    parts = of_points.parts_of(bundle)

    def with_part(name, content):
        """The checksums are mended, so that the figures are looked at."""
        manifest, data = json.loads(parts["manifest.json"]), json.dumps(content).encode()
        manifest["sha256"][name] = sha256(data).hexdigest()
        return zipped(parts | {"manifest.json": json.dumps(manifest).encode(), name: data})

    spoilt = [
        spoiling.spoilt_json(json.loads(parts[name])).map(partial(with_part, name))
        for name in parts
        if name.endswith(".json")
    ]

    def judge(data):
        with suppress(Refused):
            verifying.verify(read_bundle(data))

    assert not verifying.verify(read_bundle(bundle)).faults
    fuzz(judge, st.one_of(*spoilt, spoiling.spoilt_bytes(bundle)), 20)
