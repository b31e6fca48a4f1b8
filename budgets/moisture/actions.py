"""Every change to profiles, batches and the history of duplicates."""

import datetime
import uuid
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _
from msgspec import structs, to_builtins

from accounts.editions.actions import copy_title as copy_title
from accounts.editions.actions import copy_work
from accounts.models import Organisation, User
from accounts.owned import editing
from budgets.moisture.batch import MAX_DRYINGS, MAX_ROWS, MAX_TEXT, Batch, Row
from budgets.moisture.history import Pair, RangeHistory, history_of, left_out_among, pairs_of
from budgets.moisture.models import Basis, LeftOutPair, MoistureBatch, MoistureProfile
from budgets.moisture.reading import too_many_rows
from budgets.moisture.words import published_title as published_title
from documents.fields import not_future
from metrology.moisture import PUBLISHED, Profile

MAX_RANGES = 5


def profile_of(source: MoistureProfile | None) -> Profile:
    return source.profile() if source else PUBLISHED


def _check_member(
    user: User, organisation: Organisation, source: MoistureProfile | None = None
) -> None:
    if not user.organisations.filter(id=organisation.id).exists():
        raise Http404
    if source and source.organisation_id != organisation.id:
        raise ValidationError({"profile": _("This profile belongs to another organisation.")})


def _range_fault(profile: Profile) -> str:
    uppers = [Decimal(0), *(each.upper for each in profile.ranges)]
    if not 1 <= len(profile.ranges) <= MAX_RANGES:
        return _("A profile has 1 to %(limit)d working ranges.") % {"limit": MAX_RANGES}
    if uppers[-1] != 1 or any(low >= high for low, high in pairwise(uppers)):
        return _("The working ranges must rise, and the last must end at 1 g/g.")
    if not all(0 < each.precision < 1 for each in profile.ranges):
        return _("A precision lies between 0 and 1 g/g. Write 0.16 per cent as 0.0016.")
    if not all(0 < each.acceptance <= 1 for each in profile.ranges):
        return _("An acceptance limit lies between 0 and 1. Write 15 per cent as 0.15.")
    return ""


def _check_profile(profile: Profile) -> None:
    """Refuse a figure that is lacking, and one that would be silently ignored."""
    faults = {"ranges": _range_fault(profile)}
    if profile.u_calibration is None:
        lacking = _("Give this, or the balance's calibration uncertainty.")
        faults |= {name: lacking for name in ("u_wet", "u_capsule") if not getattr(profile, name)}
        if profile.u_calibration_relative:
            faults["u_calibration"] = _("Give the constant part too, even if it is 0.")
    else:
        twice = _("Empty this, or the calibration uncertainty: only one of them can count.")
        faults |= {name: twice for name in ("u_wet", "u_capsule") if getattr(profile, name)}
    if profile.distribution == "stated" and not profile.u_dry:
        faults["u_dry"] = _("Give this, or choose a distribution.")
    elif profile.distribution != "stated" and profile.u_dry:
        faults["u_dry"] = _("Empty this: it is calculated from the distribution that you chose.")
    if faults := {name: fault for name, fault in faults.items() if fault}:
        raise ValidationError(faults)


def create_profile(
    user: User,
    organisation: Organisation,
    title: str,
    profile: Profile,
    bases: Sequence[Basis] = (),
) -> MoistureProfile:
    _check_member(user, organisation)
    _check_profile(profile)
    saved = MoistureProfile(organisation=organisation, title=title, saved_by=user)
    saved.keep(profile, bases)
    saved.save()
    return saved


def change_profile(
    user: User,
    saved: MoistureProfile,
    title: str,
    profile: Profile,
    edition: int | None = None,
    reason: str = "",
) -> None:
    _check_profile(profile)
    with editing(user, saved, edition, reason):
        saved.title = title
        saved.keep(profile, saved.bases())


def _check_rows(rows: list[Row]) -> None:
    if not rows:
        raise ValidationError({"rows": _("Type, paste or upload at least one row of weighings.")})
    if len(rows) > MAX_ROWS:
        raise ValidationError({"rows": too_many_rows()})
    for number, row in enumerate(rows, 1):
        if len(row.m_dry) > MAX_DRYINGS or any(len(t) > MAX_TEXT or "\0" in t for t in row.texts):
            message = _(
                "Row %(row)d: a row has at most %(dryings)d dry weighings, and a cell at most "
                "%(length)d printable characters."
            ) % {"row": number, "dryings": MAX_DRYINGS, "length": MAX_TEXT}
            raise ValidationError({"rows": message})


def _method(source: MoistureProfile | None) -> dict[str, Any]:
    title = source.title if source else published_title()
    return {"profile_title": title, "profile": profile_of(source)}


def create_batch(
    user: User,
    organisation: Organisation,
    title: str,
    rows: list[Row],
    source: MoistureProfile | None = None,
    in_history: bool = True,
    date: datetime.date | None = None,
    analyst: str = "",
    balance: str = "",
) -> MoistureBatch:
    not_future(date, "date")
    _check_member(user, organisation, source)
    _check_rows(rows)
    saved = MoistureBatch(
        organisation=organisation, title=title, saved_by=user, source=source, in_history=in_history
    )
    saved.keep(Batch(**_method(source), rows=rows, date=date, analyst=analyst, balance=balance))
    saved.save()
    return saved


def _note_left_out(organisation: Organisation) -> None:
    """Give the pairs that version 0.2.0 left out their weighings, before those are edited."""
    bare = LeftOutPair.objects.filter(organisation=organisation, content__isnull=True)
    if ids := set(bare.values_list("pair", flat=True)):
        for pair in (each for each in pairs_of(organisation) if each.id in ids):
            bare.filter(pair=pair.id).update(content=to_builtins(pair.weighed))


def change_batch(
    user: User,
    saved: MoistureBatch,
    *,
    title: str | None = None,
    date: datetime.date | None = None,
    analyst: str | None = None,
    balance: str | None = None,
    rows: list[Row] | None = None,
    in_history: bool | None = None,
    edition: int | None = None,
    reason: str = "",
) -> None:
    """Change what is given. The batch keeps the profile that it has."""
    with editing(user, saved, edition, reason):
        saved.title = title or saved.title
        saved.in_history = saved.in_history if in_history is None else in_history
        if rows is not None:
            _check_rows(rows)
            _note_left_out(saved.organisation)
        not_future(date, "date")
        given = {"rows": rows, "date": date, "analyst": analyst, "balance": balance}
        changes = {name: value for name, value in given.items() if value is not None}
        saved.keep(structs.replace(saved.batch(), **changes))


def recalculate_batch(user: User, saved: MoistureBatch, source: MoistureProfile | None) -> None:
    """Replace the batch's copy of its profile by a profile as it stands now."""
    _check_member(user, saved.organisation, source)
    with editing(user, saved, reason=_("Recalculated")):
        saved.source = source
        saved.keep(structs.replace(saved.batch(), **_method(source)))


def copy_batch(user: User, saved: MoistureBatch) -> MoistureBatch:
    return copy_work(user, saved)


def _pair(organisation: Organisation, key: uuid.UUID) -> Pair | None:
    found = (p for p in pairs_of(organisation) if key in {p.id, *(copy.id for copy in p.copies)})
    return next(found, None)


def _count_again(organisation: Organisation, pair: Pair) -> None:
    found = left_out_among(organisation, [each.weighed for each in (pair, *pair.copies)])
    LeftOutPair.objects.filter(
        id__in=[r.id for records in found.values() for r in records]
    ).delete()


@transaction.atomic
def leave_out_pair(user: User, organisation: Organisation, pair: uuid.UUID, reason: str) -> None:
    _check_member(user, organisation)
    if not (found := _pair(organisation, pair)):
        raise ValidationError({"pair": _("This pair is not in the history.")})
    _count_again(organisation, found)
    record = {"reason": reason, "user": user, "content": to_builtins(found.weighed)}
    LeftOutPair.objects.update_or_create(organisation=organisation, pair=found.id, defaults=record)


def restore_pair(user: User, organisation: Organisation, pair: uuid.UUID) -> None:
    _check_member(user, organisation)
    if found := _pair(organisation, pair):
        _count_again(organisation, found)
    LeftOutPair.objects.filter(organisation=organisation, pair=pair).delete()


def _bases(history: RangeHistory, precision: Decimal) -> list[Basis]:
    by_batch: dict[MoistureBatch, list[uuid.UUID]] = {}
    for pair in (each for each in history.pairs if not each.left_out):
        by_batch.setdefault(pair.batch, []).append(pair.id)
    upper = history.working_range.upper
    return [Basis(upper, precision, each.id, each.title, ids) for each, ids in by_batch.items()]


def adopt_precision(
    user: User,
    organisation: Organisation,
    source: MoistureProfile | None,
    number: int,
    seen: Decimal,
) -> MoistureProfile:
    """Put one range's own precision into a profile, or into a new copy of the published one."""
    _check_member(user, organisation, source)
    profile = profile_of(source)
    found = {each.number: each for each in history_of(organisation, profile)}.get(number)
    if found is None:
        raise ValidationError({"range": _("The profile has no such working range.")})
    if found.offered is None:
        raise ValidationError(found.obstacle)
    if found.offered != seen:
        raise ValidationError(_("The history now gives another precision. Look at it again."))
    origin = _("%(count)d pairs of own duplicates, %(day)s")
    origin %= {"count": found.count, "day": timezone.localdate().isoformat()}
    ranges = list(profile.ranges)
    ranges[number - 1] = replace(found.working_range, precision=found.offered, source=origin)
    profile = replace(profile, ranges=tuple(ranges))
    bases = _bases(found, found.offered)
    if source is None:
        title = _("Published method, own precision")
        return create_profile(user, organisation, title, profile, bases)
    _check_profile(profile)
    with editing(user, source, source.edition, origin):
        others = [each for each in source.bases() if each.upper != found.working_range.upper]
        source.keep(profile, others + bases)
    return source
