"""A history counts a measurement once, and work says when what it rests on has changed."""

from datetime import date
from decimal import Decimal
from html import unescape
from random import Random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from msgspec.structs import asdict, replace

from accounts.editions.actions import copy_work, delete_work
from budgets.ewv.actions import change_day, create_day, recalculate_day
from budgets.ewv.history import notices_for
from budgets.ewv.models import EwvDay
from budgets.ewv.reading import read_sequence
from budgets.ewv.repeats import repeats_of
from budgets.ewv.results import calculate
from budgets.moisture import actions
from budgets.moisture.batch import Row
from budgets.moisture.history import history_of, pairs_of
from budgets.moisture.models import LeftOutPair
from documents.tables import read_book
from metrology.moisture import PUBLISHED
from ringtrial.demo.moisture import _duplicates
from tests.api.caller import Caller
from tests.budgets.ewv.test_site import SEQUENCE, another_day
from tests.budgets.moisture.test_pages import at, grid, pairs, save

RUNS = read_sequence(read_book(SEQUENCE, "day.csv")).rows


def simulated(seed=0):
    return _duplicates(Random(seed), "sludge", 0.3, 0.8, 0.006)


def nudged(text):
    return str(Decimal(text) + Decimal("0.0003"))


EDITS = {
    "wet": lambda row: replace(row, m_wet=nudged(row.m_wet)),
    "capsule": lambda row: replace(row, m_capsule=nudged(row.m_capsule)),
    "further drying": lambda row: replace(row, m_dry=[*row.m_dry, nudged(row.m_dry[-1])]),
    "name and dry": lambda r: replace(r, sample=f"{r.sample}b", m_dry=[nudged(r.m_dry[-1])]),
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_an_edited_copy_counts_no_pair_twice_and_brings_none_back(lab, edit):
    rows = simulated()
    saved = save(lab, rows)
    actions.leave_out_pair(lab.user, lab.organisation, pairs_of(lab.organisation)[0].id, "Spilt")
    actions.change_batch(lab.user, actions.copy_batch(lab.user, saved), rows=[*map(edit, rows)])
    assert [pair.left_out for pair in pairs_of(lab.organisation)] == ["Spilt", *[""] * 13]
    assert (
        "where a mass differs" in lab.client.get(at("moisture-precision", lab.organisation.id)).text
    )
    delete_work(lab.user, saved)
    assert [pair.left_out for pair in pairs_of(lab.organisation)] == ["Spilt", *[""] * 13]


def test_a_copy_that_is_filled_with_new_weighings_counts_them_all(lab):
    saved = save(lab, simulated())
    actions.leave_out_pair(lab.user, lab.organisation, pairs_of(lab.organisation)[0].id, "Spilt")
    actions.change_batch(lab.user, actions.copy_batch(lab.user, saved), rows=simulated(1))
    assert history_of(lab.organisation, PUBLISHED)[1].count == 27


def test_a_control_sample_on_a_tared_balance_counts_on_each_day(lab):
    for day, last in [(3, "1.84"), (4, "1.86")]:
        rows = [Row("control", "0", "2.00", [dry]) for dry in ("1.85", last)]
        save(lab, rows, date=date(2025, 3, day))
    assert len(pairs_of(lab.organisation)) == 2


@pytest.mark.parametrize("is_released", [False, True])
def test_a_left_out_pair_stays_out_when_retyped_until_it_is_restored(lab, is_released):
    saved, whose = save(lab, pairs(1)), (lab.user, lab.organisation)
    actions.leave_out_pair(*whose, pairs_of(lab.organisation)[0].id, "Spilt")
    if is_released:
        LeftOutPair.objects.update(content=None)
    actions.change_batch(lab.user, saved, rows=pairs(1)[:1])
    actions.change_batch(lab.user, saved, rows=[Row("s0", "5", "9", [x]) for x in ("7", "7.1")])
    [pair] = pairs_of(lab.organisation)
    assert pair.left_out == "Spilt"
    actions.restore_pair(*whose, pair.id)
    assert not pairs_of(lab.organisation)[0].left_out


def test_a_profile_and_its_batches_say_what_has_changed_under_them(lab):
    api, source = Caller(lab.user, "moisture/"), save(lab, pairs(10))
    profile = actions.adopt_precision(lab.user, lab.organisation, None, 2, Decimal("0.00887"))
    batch = save(lab, pairs(1), profile, in_history=False)

    def said():
        return " ".join(api.get(f"batches/{batch.id}/")["notices"])

    actions.change_batch(lab.user, source, title="Renamed", rows=pairs(11))
    assert said() == ""
    actions.leave_out_pair(lab.user, lab.organisation, pairs_of(lab.organisation)[0].id, "Spilt")
    assert "a pair has been left out" in said()
    actions.adopt_precision(lab.user, lab.organisation, profile, 2, Decimal("0.00887"))
    assert api.get(f"profiles/{profile.id}/")["notices"] == []
    actions.change_batch(lab.user, source, rows=pairs(5))
    assert "weighings have been changed" in lab.client.get(at("moisture-profile", profile.id)).text
    delete_work(lab.user, source)
    assert "“Renamed”, which has been deleted" in said()
    delete_work(lab.user, profile)
    assert "Its profile, “Published method, own precision”, has been deleted" in said()


def test_weighings_are_not_added_twice_from_one_file(lab):
    saved = save(lab, [Row("a", "1", "3", ["2"])])
    sent = {
        "title": "T",
        "pasted": "sample,tare,wet,dry,dry 2\na,1,3,2,\nb,1,3,2.5,2.499\nc,1,3,2,\n",
    }
    lab.client.post(
        at("edit-moisture-batch", saved.id),
        sent | grid(("a", "1", "3", "2"), ("b", "1", "3", "2,5")),
    )
    saved.refresh_from_db()
    assert [(row.sample, " ".join(row.m_dry).strip()) for row in saved.batch().rows] == [
        ("a", "2"),
        ("b", "2.5 2.499"),
        ("c", "2"),
    ]


def day(lab, number, rows):
    return create_day(lab.user, lab.organisation, f"Day {number}", date(2025, 3, number), rows)


def real(number):
    return read_sequence(read_book(another_day(number), "day.csv")).rows


def figures(saved):
    results = calculate(saved.day())
    return [each.regression for each in results.samples], [each.u for each in results.components]


def test_one_file_saved_as_three_days_gives_what_one_day_gives(lab):
    first = day(lab, 1, RUNS)
    edited = [*RUNS[:2], replace(RUNS[2], water_ug="970"), *RUNS[3:]]
    change_day(lab.user, copy_work(lab.user, first), date=date(2025, 3, 2), rows=edited)
    third = day(lab, 3, RUNS)
    assert figures(third) == figures(first)
    assert (
        "(2025-03-01) has the same runs as this day"
        in lab.client.get(third.get_absolute_url()).text
    )
    assert calculate(day(lab, 4, real(1)).day()).components[0].basis[0].endswith("needed: 1.")
    assert len(calculate(day(lab, 5, real(2)).day()).components[0].basis) == 3


def test_days_with_round_figures_that_recur_by_chance_are_no_repeats():
    random = Random(0)

    def readings():
        pairs = [
            (f"tare {random.randint(5, 15)}", f"0.1 {random.randint(980, 990)}") for _ in range(10)
        ]
        return dict(enumerate(text for pair in pairs for text in pair))

    assert not any(repeats_of(readings(), readings()) for _ in range(200))


def test_a_file_added_twice_to_a_day_counts_once(lab):
    first = day(lab, 1, RUNS)
    sent = {name: [asdict(row)[name] for row in RUNS[:12]] for name in asdict(RUNS[0])}
    sent |= {"title": "T", "date": "2025-03-01", "file": SimpleUploadedFile("a.csv", SEQUENCE)}
    sent["water_ug"][2] = "970"
    page = lab.client.post(at("edit-ewv-day", first.id), sent, follow=True).text
    assert "were not added: 12" in page and "the day's were kept: 4." in unescape(page)
    assert EwvDay.objects.get().day().rows[3:] == RUNS[3:]
    once = figures(first)
    change_day(lab.user, first, rows=RUNS * 2)
    assert figures(first) == once and first.day().rows[-1].left_out == "Repeats row 24"
    stored_twice = replace(first.day(), rows=RUNS * 2)
    assert "24 runs repeat" in str(calculate(stored_twice).sequence.warnings)


@pytest.mark.parametrize("is_released", [False, True])
def test_a_day_says_which_days_of_its_history_were_changed_or_deleted(lab, is_released):
    first, second, saved = (day(lab, number, real(number)) for number in (1, 2, 3))
    if is_released:
        bare = [replace(each, id=None, edition=None, runs={}) for each in saved.day().history]
        saved.keep(replace(saved.day(), history=bare))
    change_day(lab.user, first, title="Renamed")
    recalculate_day(lab.user, first)
    assert notices_for(saved) == []
    rows = first.day().rows
    change_day(lab.user, first, rows=[*rows[:2], replace(rows[2], water_ug="900"), *rows[3:]])
    delete_work(lab.user, second)
    deleted, changed = notices_for(saved)
    assert (
        "Day 2" in deleted and "deleted" in deleted and "Day 1" in changed and "changed" in changed
    )
    recalculate_day(lab.user, saved)
    assert notices_for(saved) == []
