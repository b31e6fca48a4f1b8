"""What a report records of the pilot and of requests to check results.

The readers' bundle holds all of it, so what the disclosure does not allow is left out here.
"""

import re
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from django.utils.dates import MONTHS
from django.utils.translation import gettext as _

from ilc.check_requests.actions import asked_about
from ilc.check_requests.changes import Difference, changes_after
from ilc.core.disclosure import extent_of, is_named, is_veiled
from ilc.core.inputs import code_order
from ilc.core.report_snapshot import Change, Check, Pilot, PilotMeasurement
from ilc.core.snapshot import Snapshot
from ilc.enrolment.names import Names
from ilc.enrolment.pilot import pilot_of
from ilc.models.check_requests import CheckRequest
from ilc.models.rounds import Round
from ilc.models.submissions import latest_submissions

_DATE = re.compile(r"\b(19|20)\d\d\b|\b\d{1,2}[./-]\d{1,2}[./-]\d|\b\d{1,2}/\d{1,2}\b")


def pilot_record(round: Round, evaluation: Snapshot) -> Pilot | None:
    if not (pilot := pilot_of(round)):
        return None
    own = latest_submissions(round).filter(participation=pilot).order_by("measurement")
    is_recorded = pilot.is_active and not round.imported_from_id
    made = [
        PilotMeasurement(
            number=each.measurement,
            day=each.calibration_date,
            loop=each.loop,
            saw_others=each.pilot_saw_others,
        )
        for each in (own if is_recorded else [])
    ]
    in_sight = sum(each.saw_others for each in made)
    return Pilot(
        is_provider=pilot.laboratory_id == round.provider_id,
        in_sight=in_sight,
        # A count of none would point to a code without results.
        of=len(made) if in_sight else 0,
        measurements=made if is_named(evaluation) else [],
    )


def _could_tell(text: str, names: Names, evaluation: Snapshot) -> bool:
    """Tell whether a laboratory's own words hold a name, a date, a loop, or a hidden figure."""
    plan = evaluation.inputs.plan
    words = [*(str(name) for month, name in MONTHS.items() if month != 5), _("loop"), _("pilot")]
    words += [each.name for each in plan.loops if len(each.name) > 1]
    said = {word.casefold() for word in re.findall(r"\w+", text)}
    has_figure = is_veiled(evaluation) and any(character.isdigit() for character in text)
    return bool(
        has_figure
        or _DATE.search(text)
        or str(MONTHS[5]) in text  # in lower case it is an everyday word
        or said & {word.casefold() for word in words}
        or names.named_in(text)
        or names.parts_in(text)
    )


def _printed(differences: Iterable[Difference], evaluation: Snapshot) -> list[Change]:
    extent, changes = extent_of(evaluation), []
    for each in differences:
        if extent == "names":
            which = _("%(name)s, measurement %(n)d") % {"name": each.subject, "n": each.measurement}
            subject = which if each.measurement else each.subject
            changes.append(Change(subject=subject, before=each.before, after=each.after))
        elif extent == "results" and not (each.is_date or each.measurement):
            changes.append(Change(subject=each.subject, before=each.before, after=each.after))
        elif not each.is_added:
            changes.append(Change(subject=each.subject, before="", after=""))
    if extent == "names":
        return changes
    # Once each and in the plan's order, which tells nothing of how often the laboratory measured.
    place = {name: n for n, name in enumerate(evaluation.inputs.plan.names().values())}
    return sorted(set(changes), key=lambda each: place.get(each.subject, len(place)))


def _day(moment: datetime | None, round: Round) -> date | None:
    return moment.astimezone(round.zone).date() if moment else None


def check_records(round: Round, evaluation: Snapshot) -> list[Check]:
    asked = CheckRequest.objects.filter(participation__round=round)
    checks = list(asked.select_related("participation").prefetch_related("measurands"))
    checks.sort(key=lambda each: (code_order(each.participation.code), each.number))
    plan, names, records = evaluation.inputs.plan, Names(round), []
    changes = changes_after(checks, plan)
    for check in checks:
        laboratory = check.participation
        printed = _printed(changes[check.id], evaluation) if laboratory.is_active else []
        # Taking a request back must not hide a change that it led to.
        if check.taken_back_at and all(each.is_added for each in changes[check.id]):
            continue
        named, about = laboratory.is_named_in(round), asked_about(check, plan)
        is_withheld = bool(check.explanation) and not (named and laboratory.is_active)
        if is_withheld and laboratory.is_active and not check.is_for_named_report:
            is_withheld = _could_tell(check.explanation, names, evaluation)
        answer: Any = check.answer or ("taken back" if check.taken_back_at else "unanswered")
        records.append(
            Check(
                code=laboratory.code,
                measurands=about if len(about) < len(plan.measurands) else [],
                answer=answer,
                explanation="" if is_withheld else check.explanation,
                is_withheld=is_withheld,
                asked_on=_day(check.asked_at, round) if named else None,
                answered_on=_day(check.answered_at, round) if named else None,
                changes=printed,
            )
        )
    return records
