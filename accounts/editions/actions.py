"""What can be done to any saved work: approve, revise, go back, copy, delete and restore."""

import uuid
from collections.abc import Iterator
from copy import deepcopy

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.editions.history import last_change
from accounts.editions.models import Edition
from accounts.editions.state import put_state, state_of
from accounts.models import User
from accounts.owned import Owned, Work, editing, lock, own, rebuilt, save_edition
from metrology import __version__
from web.edit_guard import reload_locked


def model_of(kept: Edition) -> type[Owned]:
    return apps.get_model(kept.kind)


def editions_of(user: User) -> QuerySet[Edition]:
    people = ("saved_by", "approved_by", "withdrawn_by", "deleted_by")
    return Edition.objects.filter(organisation__members=user).select_related(*people)


def own_edition(user: User, edition_id: uuid.UUID) -> Edition:
    return get_object_or_404(editions_of(user), id=edition_id)


def any_work(user: User, address: uuid.UUID) -> Owned:
    """Find work of any kind, as `own` does."""
    named = editions_of(user).filter(models.Q(id=address) | models.Q(work_id=address))
    return own(user, model_of(get_object_or_404(named.defer("state")[:1])), address)


def deleted_work(user: User) -> QuerySet[Edition]:
    """List the last edition of all that is deleted, the latest first."""
    deleted = editions_of(user).filter(deleted_at__isnull=False)
    return deleted.defer("state").order_by("-deleted_at", "id")


def approval_obstacle(user: User, work: Owned) -> str:
    if work.is_past:
        return _("Only the latest edition can be approved.")
    if work.kept.approved_at:
        return _("%(name)s has approved this edition already.") % {"name": work.kept.approved_by}
    if work.saved_by_id == user.id:
        return _("You saved this edition, so another member of your organisation approves it.")
    if last_change(work).saved_by_id == user.id:
        return _(
            "You made the last change to its content, so another member approves it. If that is to "
            "be %(name)s, who saved this edition, save it once more yourself first."
        ) % {"name": work.saved_by}
    return work.approval_obstacle()


@transaction.atomic
def approve(user: User, work: Owned) -> None:
    seen = work.edition
    try:
        lock(work, seen)
    except ValidationError as stale:
        message = _("%(name)s has saved a newer edition. Check that one before you approve it.")
        raise ValidationError(message % {"name": work.saved_by}) from stale
    if obstacle := approval_obstacle(user, work):
        raise ValidationError(obstacle)
    kept = work.kept
    kept.approved_by, kept.approved_at, kept.approved_version = user, timezone.now(), __version__
    kept.approved_for = work.organisation.name
    kept.save(update_fields=["approved_by", "approved_at", "approved_version", "approved_for"])


@transaction.atomic
def start_revision(user: User, work: Owned, reason: str) -> None:
    """Follow an approved edition by a draft with the same content."""
    lock(work)
    if not work.kept.is_approved:
        raise ValidationError(_("This edition is a draft, so it can be changed as it is."))
    save_edition(user, work, reason)


@transaction.atomic
def withdraw_approval(user: User, work: Owned, reason: str) -> None:
    """Mark an approval as mistaken. The latest edition is followed by a draft, to be mended."""
    number = work.edition
    work.asked_edition = None
    lock(work)
    kept = work.editions.get(edition=number)
    if not kept.is_approved:
        raise ValidationError(_("This edition has no approval to withdraw."))
    kept.withdrawn_by, kept.withdrawn_at, kept.withdrawal_reason = user, timezone.now(), reason
    kept.save(update_fields=["withdrawn_by", "withdrawn_at", "withdrawal_reason"])
    if work.edition == number:
        save_edition(user, work, reason)


def go_back(user: User, work: Owned, reason: str, latest: int | None = None) -> None:
    """Save an earlier edition's content as the next. `latest` is the edition that the user saw."""
    if not work.is_past:
        raise ValidationError(_("This is the latest edition already."))
    earlier = work.kept
    words = _("Back to edition %(number)d: %(reason)s")
    work.asked_edition = None
    with editing(user, work, latest, words % {"number": earlier.number, "reason": reason}):
        put_state(work, earlier.state)


def copy_title(title: str) -> str:
    return (_("Copy of %(title)s") % {"title": title})[:200]


def copy_work(user: User, work: Work) -> Work:
    """Save any edition as new work, which is a draft."""
    copy = type(work)(organisation_id=work.organisation_id, saved_by=user)
    put_state(copy, deepcopy(state_of(work)))
    copy.title = copy_title(work.title)
    copy.prepare_copy()
    words = _("Copied from “%(title)s”, edition %(number)d")
    copy.save(reason=words % {"title": work.title, "number": work.edition + 1})
    return copy


def _with_parts(work: Owned) -> Iterator[Owned]:
    """Give locked work, and all other work that would be deleted with it."""
    yield work
    for relation in work._meta.related_objects:
        other = relation.related_model
        if relation.on_delete is models.CASCADE and issubclass(other, Owned):
            parts = other._default_manager.filter(**{relation.field.name: work})
            for part in parts.select_for_update():
                yield from _with_parts(part)


@transaction.atomic
def delete_work(user: User, work: Owned) -> None:
    """Delete work of which no edition was ever approved. Its editions stay, to restore it from."""
    try:
        lock(work)
    except ValidationError as stale:
        message = _("%(name)s has saved this since you opened it, so it is not deleted.")
        raise ValidationError(message % {"name": work.saved_by}) from stale
    parts = list(_with_parts(work))
    editions = Edition.objects.filter(work_id__in=[part.id for part in parts])
    if approved := editions.filter(approved_at__isnull=False).defer("state").first():
        message = _("Edition %(number)d of “%(title)s” was approved, so it is never deleted.")
        raise ValidationError(message % {"number": approved.number, "title": approved.title})
    now = timezone.now()
    for part in parts:
        editions.filter(work_id=part.id, edition=part.edition).update(
            deleted_by=user, deleted_at=now
        )
    type(work)._default_manager.filter(id=work.id).delete()


def _missing_whole(work: Owned) -> uuid.UUID | None:
    """Give the id of the deleted work that this is a part of, if there is one."""
    for field in work._meta.concrete_fields:
        other, value = field.related_model, getattr(work, field.attname)
        if not (value and isinstance(other, type) and issubclass(other, Owned)):
            continue
        if not other._default_manager.filter(id=value).exists():
            return value
    return None


def _put_back(last: Edition) -> Owned:
    work = rebuilt(model_of(last), last)
    if whole := _missing_whole(work):
        _put_back(Edition.objects.filter(work_id=whole)[0])
    work.save(force_insert=True)
    work.editions.update(deleted_by=None, deleted_at=None)
    return work


@transaction.atomic
def restore_work(last: Edition) -> Owned:
    """Bring back deleted work, with whatever was deleted along with it."""
    reload_locked(last)
    if last.deleted_at is None:
        raise ValidationError(_("This is not deleted."))
    together = Edition.objects.filter(
        organisation=last.organisation_id, deleted_by=last.deleted_by_id, deleted_at=last.deleted_at
    )
    work = _put_back(last)
    while other := together.first():
        _put_back(other)
    return work
