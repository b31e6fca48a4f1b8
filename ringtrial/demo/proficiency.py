"""Two simultaneous rounds on moisture, one finished and one open. Every value is simulated."""

from datetime import datetime, time, timedelta
from decimal import Decimal
from random import Random

from django.utils import timezone

from ilc.core.entry import Entry, ReportedResult
from ilc.core.inputs import StudiedItem, Study, StudyKind
from ilc.evaluation.method_choice.actions import leave_out
from ilc.issuing import actions as reports
from ilc.models.rounds import Kind, Round
from ilc.models.submissions import Submission
from ilc.planning.actions import create_round, publish_round, start_circulation
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.references.given.entries import Change
from ilc.results.actions import accept_submission
from ilc.rounds.access import access_in
from ilc.studies.actions import save_studies
from ringtrial.demo.cast import Cast, Member, appoint_team, enrol, more_laboratories

# Each method's bias, as a share of the moisture.
METHODS = {"Oven, 105 °C": 0.0, "Infrared balance": 0.02, "Karl Fischer": -0.025}
_IN_TURN = [0, 0, 1, 0, 2]
SIGMA_PT = 4  # per cent


def _plan(cast: Cast, year: int, material: str, items: dict[str, float], sent: int) -> Round:
    """`sent` is how many days ago the samples went out."""
    start = timezone.localdate() - timedelta(days=sent)
    round = create_round(
        cast.organiser.user,
        cast.organiser.organisation,
        kind=Kind.SIMULTANEOUS,
        title=f"Moisture in {material} {year}",
        identifier=f"MOI-{year}-1",
        description=f"Every laboratory gets two samples of {material}, and determines their "
        "moisture in duplicate by its routine method.",
        instructions="Keep the jars closed and cool until you weigh. Report on the wet basis.",
        data_note="This round is simulated: its laboratories, dates and values are made up.",
        time_zone="Europe/Stockholm",
        circulation_start=start,
        circulation_end=start + timedelta(days=28),
    )
    access = cast.organiser.on(round)
    change_scoring(access, sigma_rule="relative", replicates=2, methods="\n".join(METHODS))
    for name in items:
        moisture = {"name": "Moisture", "unit": "%", "sigma": Decimal(SIGMA_PT)}
        save_item(access, None, [moisture], name=name, description="100 g in a sealed jar.")
    publish_round(access)
    appoint_team(cast, round)
    return round


def _duplicate(random: Random, w: float, s_r: float = 0.008) -> list[Decimal]:
    return [Decimal(f"{random.gauss(w, s_r * w):.2f}") for _ in range(2)]


def _study(cast: Cast, round: Round, levels: list[float], random: Random) -> None:
    studies: list[tuple[StudyKind, int, str]] = [
        ("homogeneity", 10, "Ten jars drawn at random, dried in duplicate at 105 °C."),
        ("stability", 3, "Three jars kept for four weeks at 25 °C."),
    ]
    changes = []
    for measurand, w in zip(round.measurands, levels, strict=True):
        for kind, jars, note in studies:
            items = [
                StudiedItem(name=str(n), values=_duplicate(random, random.gauss(w, 0.004 * w)))
                for n in range(1, jars + 1)
            ]
            changes.append(
                Change(str(measurand.id), kind, Study(kind=kind, items=items, note=note))
            )
    save_studies(cast.organiser.on(round), changes)


def _report(round: Round, member: Member, turn: int, levels: list[float], random: Random) -> None:
    method = list(METHODS)[_IN_TURN[turn % len(_IN_TURN)]]
    bias = METHODS[method] + random.gauss(0, 0.02) + {6: -0.16, 10: 0.09}.get(turn, 0)
    measured = []
    for number, (measurand, w) in enumerate(zip(round.measurands, levels, strict=True)):
        values = _duplicate(random, w * (1 + bias + random.gauss(0, 0.01)))
        if (turn, number) == (13, 0):  # dry matter in place of moisture
            values = [100 - x for x in values]
        U = Decimal(f"{w * random.uniform(0.03, 0.07):.2g}") if turn % 4 != 3 else None
        measured.append(
            ReportedResult(measurand=str(measurand.id), values=values, U=U, method=method)
        )
    access = member.on(round)
    entry = Entry(laboratory=member.organisation.name, results=measured)
    accept_submission(access, access.own[0], entry)


def _run(cast: Cast, round: Round, members: list[Member], levels: list[float], first: int) -> None:
    random = Random(13528 + first)
    for member in members:
        enrol(cast, round, member)
    _study(cast, round, levels, random)
    start_circulation(cast.organiser.on(round))
    for turn, member in list(enumerate(members))[first:]:
        _report(round, member, turn, levels, random)


def run_moisture_rounds(cast: Cast) -> None:
    members, year = [*cast.laboratories, *more_laboratories(8)], timezone.localdate().year
    ash = {"Ash A": 14.2, "Ash B": 15.6}
    finished = _plan(cast, year - 1, "fly ash", ash, sent=365)
    # Its results are entered today, and would all count as late.
    due, finished.circulation_end = finished.circulation_end, None
    finished.save(update_fields=["circulation_end"])
    _run(cast, finished, members, list(ash.values()), first=0)
    Round.objects.filter(id=finished.id).update(circulation_end=due)
    received = datetime.combine(due or finished.today, time(12), finished.zone)
    Submission.objects.filter(participation__round=finished).update(received_at=received)
    evaluator = access_in(finished, cast.evaluator)
    reason = "The laboratory confirms that this is dry matter, not moisture."
    leave_out(evaluator, finished.measurands[0], members[13].on(finished).own[0], reason)
    reports.issue_draft_report(evaluator)
    reports.issue_final_report(cast.organiser.on(finished))
    # Laboratory A has yet to report, and has saved results for two such sludges under Tools.
    sludge = {"Sludge A": 8.6, "Sludge B": 62.4}
    still_open = _plan(cast, year, "sludge", sludge, sent=18)
    _run(cast, still_open, members, list(sludge.values()), first=1)
