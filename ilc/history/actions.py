"""Store a past round. It is never announced, and nobody is mailed."""

from collections.abc import Mapping
from statistics import mode
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from msgspec import to_builtins
from msgspec.structs import replace

from accounts.models import Organisation, User
from documents.fields import not_future
from documents.models import StoredFile
from ilc.circulation.stages import move_to
from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue, Given, GivenKind
from ilc.core.methods import METHODS
from ilc.enrolment.codes import draw_code
from ilc.enrolment.conflicts import check_may_participate
from ilc.history.past_round import PastMeasurand, PastMeasurement, PastRound
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.loops import Loop
from ilc.models.proficiency import LeftOut
from ilc.models.rounds import Kind, Round, Stage
from ilc.models.submissions import Source
from ilc.planning.actions import create_round
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.references.calibrations.actions import enter_calibration
from ilc.references.given.actions import give_values
from ilc.references.given.entries import Change
from ilc.results.actions import store_submission
from ilc.rounds.access import Access, access_in, enrolled
from ilc.rounds.audit.trail import record
from ilc.rounds.revisions import queue_evaluation

# What the organiser chooses for `import_round`.
CHOSEN = ("title", "identifier", "method", "assigned_value")


def known_laboratories(provider: Organisation, past: PastRound) -> dict[str, Organisation]:
    """Match names to laboratories that this provider has itself accepted before.

    Anyone can register under any name, so a name alone must not open a laboratory's results.
    """
    accepted = enrolled().filter(round__provider=provider).values("laboratory")
    earlier = list(Organisation.objects.filter(id__in=accepted))
    known = {}
    for name in {laboratory.name for laboratory in past.results} - {""}:
        same = [each for each in earlier if each.name.casefold() == name.casefold()]
        if len(same) == 1:
            known[name] = same[0]
    return known


def _kind(past: PastRound) -> str:
    """A reference laboratory that measured twice shows that the item travelled."""
    if past.reports_errors:
        return Kind.CALIBRATION
    if past.has_separate_rows:
        return Kind.SEQUENTIAL
    artefacts = [artefact for artefact, _day in past.calibrations]
    return Kind.SEQUENTIAL if len(artefacts) > len(set(artefacts)) else Kind.SIMULTANEOUS


def _rules(past: PastRound, method: str) -> dict[str, Any]:
    """Choose the rules that the results allow: En where all have a U that counts, or else z."""
    referenced = {each for values in past.calibrations.values() for each in values}
    has_reference = past.reports_errors or referenced == past.units.keys()
    if not method and past.has_several and not past.calibrations:
        method = "least-squares"
    method = method or ("reference-laboratory" if has_reference else "algorithm-a")
    numbers = [each for each in past.every_result if not each.censored]
    has_U = all(each.U for each in numbers)
    is_by_U = has_U and (past.reports_errors or bool(METHODS[method].needs))
    return {
        "method": method,
        "score": "En" if is_by_U else "z-or-z-prime",
        "sigma_rule": "none" if is_by_U else "robust",
        "U_required": is_by_U,
        "correlation": past.correlation,
        "replicates": mode([len(each.values) for each in numbers] or [1]),
    }


def _save_measurands(
    access: Access, past: PastRound, figures: Mapping[str, Any]
) -> dict[PastMeasurand, str]:
    ids: dict[PastMeasurand, str] = {}
    for name in dict.fromkeys(each.artefact for each in past.units):
        units = {each: unit for each, unit in past.units.items() if each.artefact == name}
        if past.reports_errors:
            rows = [p._asdict() | {"error_unit": u * (u != p.unit)} for p, u in units.items()]
        else:
            rows = [{"name": each.quantity, "unit": unit} for each, unit in units.items()]
        for row, each in zip(rows, units, strict=True):
            row["conditions"] = to_builtins(list(each.conditions))
            row.update(figures)
        artefact = save_item(access, None, rows, name=name)
        saved = artefact.measurands.all()
        ids |= {each: str(stored.id) for each, stored in zip(units, saved, strict=True)}
    return ids


def _figures(result: ReportedResult) -> dict[str, Any]:
    return {name: getattr(result, name) for name in ("value", "U", "k", "coverage")}


def _save_calibrations(access: Access, past: PastRound, ids: dict[PastMeasurand, str]) -> None:
    for artefact in access.round.artefacts.all():
        days = sorted(day for name, day in past.calibrations if day and name == artefact.name)
        for day in days:
            kind = {days[-1]: "closing", days[0]: "opening"}.get(day, "intermediate")
            results = past.calibrations[artefact.name, day]
            values = [CalibratedValue(point=ids[p], **_figures(r)) for p, r in results.items()]
            # The importer has seen these in the preview.
            enter_calibration(access, artefact, kind, day, _("not stated"), values, is_right=True)


def _save_given_values(access: Access, past: PastRound, ids: dict[PastMeasurand, str]) -> None:
    changes: dict[tuple[str, str], Change[Given]] = {}
    for _made, results in past.dated_calibrations():
        for measurand, result in results.items():
            id = ids[measurand]
            kind: GivenKind = "closing" if (id, "opening") in changes else "opening"
            changes[id, kind] = Change(id, kind, Given(kind=kind, **_figures(result)))
    give_values(access, [*changes.values()])


def _save_loops(round: Round, past: PastRound) -> list[Loop]:
    """Store the serial numbers, and the loops if there are several."""
    artefacts, serials = list(round.artefacts.all()), past.serial_numbers
    for artefact in (each for each in artefacts if (0, each.name) in serials):
        artefact.serial_numbers = serials[0, artefact.name]
        artefact.save(update_fields=["serial_numbers"])
    return [
        round.loops.create(
            number=n,
            name=name,
            serial_numbers={str(a.id): serials.get((n, a.name), "") for a in artefacts if n},
        )
        for n, name in enumerate(past.loops if len(past.loops) > 1 else [])
    ]


def _save_measurements(
    access: Access,
    participation: Participation,
    own: list[PastMeasurement],
    ids: dict[PastMeasurand, str],
) -> None:
    for number, each in enumerate(own, 1):
        results = [replace(r, measurand=ids[m]) for m, r in each.results.items()]
        submission = store_submission(
            access,
            participation,
            Entry(calibration_date=each.day, results=results),
            source=Source.IMPORTED,
            measurement=number,
            loop=each.loop,
        )
        left_out = submission.results.filter(measurand__in=[ids[m] for m in each.left_out])
        LeftOut.objects.bulk_create(
            LeftOut(
                participation=participation,
                measurand_id=result.measurand_id,
                result=result,
                measurement=number if len(own) > 1 else 0,
                reason=_("Marked as not included in the imported table."),
            )
            for result in left_out
        )


def _save_results(access: Access, past: PastRound, ids: dict[PastMeasurand, str]) -> None:
    round, loops = access.round, _save_loops(access.round, past)
    known = known_laboratories(round.provider, past)
    # Given codes first, so that none of them is drawn for another laboratory.
    for laboratory in sorted(past.measurements, key=lambda each: not each.code):
        # A stand-in's name goes in the report's list of laboratories, so it must not hold the code.
        organisation = known.get(laboratory.name) or Organisation.objects.create(
            name=laboratory.name or _("Unnamed laboratory")
        )
        is_pilot, own = laboratory == past.pilot, past.measurements[laboratory]
        check_may_participate(round, organisation, is_pilot)
        participation = round.participations.create(
            laboratory=organisation,
            status=Participation.Status.ACCEPTED,
            code=laboratory.code or draw_code(round),
            is_pilot=is_pilot,
        )
        if loops:
            participation.loops.set({loops[each.loop] for each in own})
        _save_measurements(access, participation, own, ids)


@transaction.atomic
def import_round(
    user: User,
    provider: Organisation,
    past: PastRound,
    file: StoredFile,
    rules: Mapping[str, Any] | None = None,
    figures: Mapping[str, Any] | None = None,
    **plan: Any,
) -> Round:
    """`rules` replace those that the results suggest, and `figures` go to every measurand."""
    days = [each.day for each in past.every_measurement if each.day]
    not_future(max(days, default=None))
    plan |= {
        "circulation_start": min(days, default=None),
        "circulation_end": max(days, default=None),
    }
    rules = _rules(past, plan.pop("assigned_value", "")) | dict(rules or {})
    if not past.reports_errors:
        plan.pop("method", None)  # reference values for measurands have no dates to drift by
    round = create_round(user, provider, with_standing_texts=False, kind=_kind(past), **plan)
    round.imported_from = file
    round.save(update_fields=["imported_from"])
    access = access_in(round, user)
    change_scoring(access, **rules)
    ids = _save_measurands(access, past, figures or {})
    (_save_calibrations if past.reports_errors else _save_given_values)(access, past, ids)
    _save_results(access, past, ids)
    summary = {
        "SHA-256": file.sha256,
        "Laboratories": len(past.results),
        "Results": past.result_count,
        "Left out": sum(len(each.left_out) for each in past.every_measurement) or None,
        "Loops": "; ".join(past.loops),
        "Pilot": past.pilot and (past.pilot.name or past.pilot.code),
    } | ({"Corrected cells": "\n".join(past.mends)} if past.mends else {})
    record(access, Action.IMPORTED, file, after=summary)
    move_to(access, Stage.IN_EVALUATION)
    queue_evaluation(round)
    return round
