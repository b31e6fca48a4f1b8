"""Store a past round. It is never announced, and nobody is mailed."""

from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import Organisation, User
from documents.fields import not_future
from documents.models import StoredFile
from ilc.circulation.stages import move_to
from ilc.core.format1.snapshot import CalibratedValue
from ilc.enrolment.codes import draw_code
from ilc.enrolment.conflicts import check_may_participate
from ilc.history.table import PastPoint, PastRound
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round, Stage
from ilc.models.submissions import Source
from ilc.planning.actions import create_round
from ilc.planning.artefacts import save_artefact
from ilc.references.calibrations.actions import Kind, enter_calibration
from ilc.results.actions import store_submission
from ilc.results.entry import Entry, ReportedResult
from ilc.rounds.access import Access, access_in, enrolled
from ilc.rounds.audit.trail import record
from ilc.rounds.revisions import queue_evaluation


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


def _save_points(access: Access, past: PastRound) -> dict[PastPoint, str]:
    ids: dict[PastPoint, str] = {}
    for name in dict.fromkeys(point.artefact for point in past.error_units):
        points = [point for point in past.error_units if point.artefact == name]
        rows = [
            p._asdict()
            | {"error_unit": "" if past.error_units[p] == p.unit else past.error_units[p]}
            for p in points
        ]
        saved = save_artefact(access, None, rows, name=name).points.all()
        ids |= {point: str(each.id) for point, each in zip(points, saved, strict=True)}
    return ids


def _save_calibrations(access: Access, past: PastRound, ids: dict[PastPoint, str]) -> None:
    for artefact in access.round.artefacts.all():
        days = sorted(day for name, day in past.calibrations if name == artefact.name)
        for day in days:
            kind = (
                Kind.OPENING
                if day == days[0]
                else Kind.CLOSING
                if day == days[-1]
                else Kind.INTERMEDIATE
            )
            measured = past.calibrations[artefact.name, day]
            values = [CalibratedValue(point=ids[p], **m._asdict()) for p, m in measured.items()]
            # The importer has seen these in the preview.
            enter_calibration(access, artefact, kind, day, _("not stated"), values, is_right=True)


def _save_results(access: Access, past: PastRound, ids: dict[PastPoint, str]) -> None:
    round = access.round
    known = known_laboratories(round.provider, past)
    # Given codes first, so that none of them is drawn for another laboratory.
    for laboratory in sorted(past.results, key=lambda each: not each.code):
        # A stand-in's name goes in the report's list of laboratories, so it must not hold the code.
        organisation = known.get(laboratory.name) or Organisation.objects.create(
            name=laboratory.name or _("Unnamed laboratory")
        )
        check_may_participate(round, organisation)
        participation = round.participations.create(
            laboratory=organisation,
            status=Participation.Status.ACCEPTED,
            code=laboratory.code or draw_code(round),
        )
        results = [
            ReportedResult(point=ids[p], **m._asdict()) for p, m in past.results[laboratory].items()
        ]
        entry = Entry(calibration_date=past.days.get(laboratory), results=results)
        store_submission(access, participation, entry, source=Source.IMPORTED)


@transaction.atomic
def import_round(
    user: User, provider: Organisation, past: PastRound, file: StoredFile, **plan: Any
) -> Round:
    days = past.days.values()
    not_future(max(days, default=None))
    plan |= {
        "circulation_start": min(days, default=None),
        "circulation_end": max(days, default=None),
    }
    round = create_round(user, provider, **plan)
    round.imported_from = file
    round.save(update_fields=["imported_from"])
    access = access_in(round, user)
    ids = _save_points(access, past)
    _save_calibrations(access, past, ids)
    _save_results(access, past, ids)
    summary = {
        "SHA-256": file.sha256,
        "Laboratories": len(past.results),
        "Results": past.result_count,
    } | ({"Mends": "\n".join(past.mends)} if past.mends else {})
    record(access, Action.IMPORTED, file, after=summary)
    move_to(access, Stage.IN_EVALUATION)
    queue_evaluation(round)
    return round
