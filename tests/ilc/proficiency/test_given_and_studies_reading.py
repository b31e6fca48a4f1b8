from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ilc.rounds.plan import Plan
from msgspec.structs import replace

from documents.problems import Refused
from documents.tables import Book, read_book
from ilc.core.plan import PlannedArtefact, PlannedMeasurand
from ilc.references.given.reading import read_values
from ilc.studies.reading import read_studies

seeded = settings(derandomize=True, max_examples=60, deadline=None)
PLAN = Plan(
    artefacts=[PlannedArtefact(id=key, name=f"Sample {key}") for key in "AB"],
    measurands=[
        PlannedMeasurand(id="a", artefact="A", name="Moisture", unit="%"),
        PlannedMeasurand(id="b", artefact="B", name="Moisture", unit="%"),
        PlannedMeasurand(id="pb", artefact="B", name="Lead", unit="mg/kg"),
    ],
)
numbers = st.builds(
    lambda n, places: Decimal(n).scaleb(-places),
    st.integers(-(10**9), 10**9),
    st.sampled_from([0, 1, 2, 4, 5]),  # "1,234" alone is asked about
)


def book(text):
    return read_book(text.encode(), "table.csv")


def studies(text, measurand="pb", kind="homogeneity"):
    found, warnings = read_studies(
        book(text) if isinstance(text, str) else text, PLAN, measurand, kind
    )
    plain = {
        key: [" ".join(map(str, item.values)) for item in each.items] for key, each in found.items()
    }
    return plain, warnings


def values(text):
    found, warnings = read_values(book(text), PLAN, "certified")
    return {id: f"{v.value} {v.U} {v.k}" for id, v in found.items()}, warnings


def written(lines, mark):
    return "\n".join(";".join(str(x).replace(".", mark) for x in line) for line in lines)


@seeded
@given(st.data(), st.integers(2, 4), st.sampled_from(".,"))
def test_wide_and_long_tables_give_the_same_digits(data, m, mark):
    items = data.draw(st.lists(st.lists(numbers, min_size=m, max_size=m), min_size=2, max_size=6))
    wide = [["Item", *(f"Portion {n + 1}" for n in range(m))]]
    wide += [[i, *item] for i, item in enumerate(items)]
    long = [["Replicate", "Bottle", "Result"]]
    long += [[n, i, item[n]] for n in range(m) for i, item in enumerate(items)]
    expected = {("pb", "homogeneity"): [" ".join(map(str, item)) for item in items]}
    assert studies(written(wide, mark)) == studies(written(long, mark)) == (expected, [])


@seeded
@given(numbers, numbers.map(abs).filter(bool), st.permutations(range(4)), st.sampled_from(".,"))
def test_given_values_keep_their_digits_in_any_order_of_columns(x, U, order, mark):
    lines = [["Measurand", "Value", "U", "k"], ["Lead", x, U, "2.13"]]
    shuffled = [[line[i] for i in order] for line in lines]
    assert values(written(shuffled, mark)) == ({"pb": f"{x} {U} 2.13"}, [])


WORDS = [
    "",
    "1",
    "2,5",
    "-",
    "<1",
    "Lead",
    "Moisture",
    "A",
    "stability",
    "Mean",
    "#N/A",
    "%",
    "k=3",
]
HEADERS = ["Item", "Sample", "Study", "Measurand", "Value", "U", "k", "Portion 1", "Lead", "Unit"]


@settings(seeded, max_examples=300)
@given(
    st.lists(st.sampled_from(HEADERS), max_size=3),
    st.lists(st.lists(st.sampled_from(WORDS + HEADERS), min_size=2, max_size=6), max_size=4),
)
def test_any_table_is_read_or_refused(more, rows):
    for read, headers in ((studies, ["Item", "Value"]), (values, ["Measurand", "Value", "U"])):
        with suppress(Refused):
            assert read(written([headers + more, *rows], "."))[0]


@pytest.mark.parametrize(
    "text",
    [
        "Sample,Measurand,Bottle,Rep A,Rep B\nB,Moisture,1,1,2\n,,2,3,4\nB,lead,1,5,6",
        'Measurand,Item,Value\n"Sample B, Moisture",1,1\n,,2\n,2,3\n,,4\nLead,1,5\nLead,1,6',
        "Material,Item,Moisture (%),Lead (mg/kg)\nB,1,1,5\nB,1,2,6\nB,2,3,\nB,2,4,",
    ],
)
def test_one_table_fills_several_measurands(text):
    expected = {("b", "homogeneity"): ["1 2", "3 4"], ("pb", "homogeneity"): ["5 6"]}
    assert studies(text, measurand="") == (expected, [])


def test_a_sheets_name_tells_its_study():
    sheets = [
        replace(book(f"Item,Value\n1,{n}").sheets[0], name=name)
        for n, name in enumerate(["Homogeneity", "Stability"])
    ]
    assert studies(Book(sheets))[0] == {("pb", "homogeneity"): ["0"], ("pb", "stability"): ["1"]}


def test_summaries_are_left_out_with_a_word():
    found, warnings = studies("Item,Portion 1,Portion 2,Mean\n1,1,3,2\n2,3,5,4\nMean,2,4,3")
    assert list(found.values()) == [["1 3", "3 5"]]
    assert [each.partition(":")[0] for each in warnings] == ["Cell D1", "Cell A4"]


@pytest.mark.parametrize(
    ("read", "text", "refusal"),
    [
        (studies, "Item,Portion 1\n1,2\n1,3", "Cell B3: Item “1” already has a result"),
        (studies, "Item,Rep,Value\n1,1,2\n1,1,3", "Cell C3: Item “1” already has a result"),
        (studies, "Item,Value\n1,<0.1", "Cell B2: “<0.1” is not a number"),
        (studies, "Item,Value (µg/L)\n1,2", "cannot be converted to mg/kg"),
        (studies, "Study,Item,Value\nafter,1,2", "Cell A2: “after” is neither"),
        (studies, "Measurand,Item,Value\nMoisture,1,2", "fits several measurands"),
        (studies, "Item,Value\n1,2\nItem,Value\n2,3", "An earlier table holds this study"),
        (studies, "Item,Value\n1,2\nStability,\n2,3", "not in a title"),
        (studies, "Item,1,2\n1,2,3", "Head the columns"),
        (values, "Measurand,Value,U\nZinc,1,1", "Cell A2: “Zinc” is not one of"),
        (values, "Measurand,Value,U\nLead,1,1\nLead,2,1", "there twice"),
        (values, "Measurand,Value,U\nLead,1,0", "Cell C2: An uncertainty must be above zero"),
        (values, "Measurand,Value,u\nLead,1,1", "lacks a column: “U”"),
        (values, "Item,Measurand,Value,U (% rel)\nA,Moisture,0,1", "value of zero"),
        (values, "Measurand;Value;U\nLead;1,234;1", "can be the decimal number"),
    ],
)
def test_what_is_in_doubt_is_refused_at_its_place(read, text, refusal):
    with pytest.raises(Refused, match=refusal):
        read(text)


def test_k_comes_from_a_header_and_is_never_assumed_silently():
    assert values("Measurand,Value,U (k=3)\nLead,1,0.3") == ({"pb": "1 0.3 3"}, [])
    assert values("Measurand,Value,U\nLead,1,0.3")[1] == [
        "Where the file gives no k, it is taken as 2."
    ]
