"""A finished key comparison of two drifting gauge blocks, in two loops. It is all simulated."""

import csv
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from django.utils import timezone

from ilc.circulation.actions import add_stop, announce_schedule, change_schedule, propose_schedule
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.circulation.loops import add_loop, set_laboratories
from ilc.core.entry import Entry, ReportedResult
from ilc.enrolment.disclosure.actions import choose_disclosure
from ilc.enrolment.pilot import appoint_pilot
from ilc.issuing.actions import issue_draft_report, issue_final_report
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.models.rounds import Kind, Round
from ilc.models.submissions import Submission
from ilc.planning.actions import create_round, publish_round
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.results.actions import accept_submission
from ilc.rounds.access import Access, access_in
from ringtrial.demo.cast import Cast, appoint_team, enrol

GAUGE_BLOCKS = Path(__file__).parent / "gauge-blocks"
_PILOT, _DAY = "PILOT", timedelta(days=1)


class _Row(NamedTuple):
    laboratory: str
    loop: int
    day: date
    value: Decimal
    U: Decimal


def _rows() -> list[_Row]:
    """Read the results, with their dates moved so that the last is ten weeks ago."""
    with (GAUGE_BLOCKS / "results.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    shift = timezone.localdate() - 70 * _DAY - date.fromisoformat(rows[-1]["date"])
    return [
        _Row(
            row["lab"],
            "AB".index(row["specimen"]),
            date.fromisoformat(row["date"]) + shift,
            Decimal(row["value"]),
            Decimal(row["U"]),
        )
        for row in rows
    ]


def _plan(cast: Cast, rows: list[_Row]) -> Round:
    round = create_round(
        cast.organiser.user,
        cast.organiser.organisation,
        kind=Kind.SEQUENTIAL,
        lettered_drafts=True,
        title="Key comparison of 100 mm gauge blocks",
        identifier=f"GB-{rows[0].day.year}-K1",
        description="Two steel gauge blocks travel in two loops, which the pilot and one other "
        "laboratory link. The pilot measures both at the start, in the middle and at the end.",
        conditions="Central length by interferometry, corrected to 20 °C.",
        instructions="Report the deviation from the nominal length. Do not lap the faces.",
        data_note="This round is simulated: its laboratories, dates and values are made up.",
        time_zone="Europe/Stockholm",
        circulation_start=rows[0].day,
        circulation_end=rows[-1].day + 7 * _DAY,
    )
    access = cast.organiser.on(round)
    length = {"name": "Deviation from 100 mm", "unit": "nm"}
    block = save_item(access, None, [length], name="Gauge block", serial_numbers="DEMO-0003")
    add_loop(access, "B", {block.id: "DEMO-0004"})
    choose_disclosure(access, "named")
    change_scoring(access, method="least-squares-drift")
    appoint_pilot(access, cast.organiser.organisation)
    publish_round(cast.organiser.on(round))
    appoint_team(cast, round, with_reference=False)
    return round


def _schedule(access: Access, loop: int, start: date, turns: list[Participation]) -> list[Stop]:
    """Give every turn a stop, in that order. The pilot has the parcel first and last."""
    set_laboratories(access, access.round.loops.get(number=loop), turns)
    propose_schedule(access, loop, start=start)
    for participation, count in Counter(turns).items():
        for _further in range(count - 1):
            add_stop(access, participation, loop=loop, is_further=True)
    own = list(Stop.objects.filter(schedule__round=access.round, schedule__loop=loop))
    stops = [own.pop([each.participation for each in own].index(turn)) for turn in turns]
    change_schedule(access, order=[each.id for each in stops], loop=loop)
    announce_schedule(access, loop)
    return stops


def run_key_comparison(cast: Cast) -> Round:
    round = _plan(cast, rows := _rows())
    organiser = cast.organiser.on(round)
    # Laboratory A, which the Participant button signs in as, links the loops.
    others = sorted({row.laboratory for row in rows} - {_PILOT}, key=lambda x: (x != "LINK", x))
    members = dict(zip(others, cast.laboratories, strict=False))
    taking_part = {name: enrol(cast, round, member) for name, member in members.items()}
    members[_PILOT], taking_part[_PILOT] = cast.organiser, organiser.own[0]
    stops = {}
    for loop in (0, 1):
        turns = [taking_part[row.laboratory] for row in rows if row.loop == loop]
        stops[loop] = _schedule(organiser, loop, rows[loop].day, turns)
    made, measurand = Counter[str](), str(round.measurands.get().id)
    for name, loop, day, value, U in rows:
        record_receipt(organiser, stop := stops[loop].pop(0), day, "good")
        if stops[loop]:
            record_dispatch(organiser, stop, day + _DAY, "Demo Freight")
        made[name] += 1
        entry = Entry(
            laboratory=members[name].organisation.name,
            calibration_date=day,
            results=[ReportedResult(measurand=measurand, values=[value], U=U)],
        )
        own = members[name].on(round), taking_part[name]
        accept_submission(*own, entry, measurement=made[name], loop=loop)
    # They are entered today, and would all count as late.
    Submission.objects.filter(participation__round=round).update(is_late=False)
    issue_draft_report(access_in(round, cast.evaluator))
    issue_final_report(cast.organiser.on(round))
    return round
