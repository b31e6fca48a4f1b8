"""The editions of any saved work. An edition's id can stand for the work's in its own routes."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from rest_framework import serializers

from accounts.editions import actions
from accounts.editions.history import Entry, entries
from accounts.editions.models import MAX_REASON, Edition
from accounts.models import User
from accounts.owned import Owned
from web.api.fields import Input, Output
from web.api.operations import Arguments, operation


class EditionReasonSerializer(Input):
    reason = serializers.CharField(max_length=MAX_REASON)


class GoingBackSerializer(EditionReasonSerializer):
    latest = serializers.IntegerField(required=False, help_text="Refuse if `edition` has moved on.")


def _name(person: str) -> serializers.CharField:
    return serializers.CharField(source=f"{person}.name", allow_null=True)


class EditionSerializer(Output):
    id = serializers.UUIDField()
    work = serializers.UUIDField(source="work_id")
    title = serializers.CharField()
    edition = serializers.IntegerField(help_text="Counted from 0, as in the work's own answers.")
    number = serializers.IntegerField(help_text="Counted from 1, as on pages and documents.")
    reason = serializers.CharField()
    saved_by = _name("saved_by")
    saved_at = serializers.DateTimeField()
    approved_by = _name("approved_by")
    approved_at = serializers.DateTimeField(allow_null=True)
    withdrawn_by = _name("withdrawn_by")
    withdrawn_at = serializers.DateTimeField(allow_null=True)
    withdrawal_reason = serializers.CharField()
    deleted_by = _name("deleted_by")
    deleted_at = serializers.DateTimeField(allow_null=True)


class EditionDifferenceSerializer(Output):
    place = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()


class EditionDifferencesSerializer(Output):
    differences = EditionDifferenceSerializer(many=True)
    has_more = serializers.BooleanField()


def _work(request: Any, work_id: UUID) -> Arguments:
    return {"user": request.user, "work": actions.any_work(request.user, work_id)}


def _edition(request: Any, edition_id: UUID) -> Arguments:
    return _work(request, edition_id)


def _kept(request: Any, edition_id: UUID) -> Arguments:
    return {"last": actions.own_edition(request.user, edition_id)}


@operation(_work, gives=EditionSerializer, paged=True)
def list_editions(user: User, work: Owned) -> QuerySet[Edition]:
    """List the editions of any saved work, the latest first."""
    return actions.editions_of(user).filter(work_id=work.id).defer("state")


@operation(_edition, gives=EditionDifferencesSerializer)
def read_edition_differences(user: User, work: Owned) -> Entry:
    """Read what an edition changed."""
    return entries(work, [work.kept])[0]


@operation(_edition, gives=EditionSerializer)
def approve_edition(user: User, work: Owned) -> Edition:
    """Approve and lock the latest edition, which another member must have saved."""
    actions.approve(user, work)
    return work.kept


@operation(_edition, takes=EditionReasonSerializer, gives=EditionSerializer, status=201)
def start_revision(user: User, work: Owned, body: Any) -> Edition:
    """Follow an approved edition by a draft, which can be changed."""
    actions.start_revision(user, work, **body)
    return work.kept


@operation(_edition, takes=EditionReasonSerializer, gives=EditionSerializer)
def withdraw_approval(user: User, work: Owned, body: Any) -> Edition:
    """Withdraw an approval. The answer is the latest edition."""
    actions.withdraw_approval(user, work, **body)
    return work.kept


@operation(_edition, takes=GoingBackSerializer, gives=EditionSerializer, status=201)
def go_back_to_edition(user: User, work: Owned, body: Any) -> Edition:
    """Save an earlier edition's content as a new draft."""
    actions.go_back(user, work, **body)
    return work.kept


@operation(_edition, gives=EditionSerializer, status=201)
def copy_edition(user: User, work: Owned) -> Edition:
    """Save an edition as new work."""
    return actions.copy_work(user, work).kept


@operation(gives=EditionSerializer, paged=True)
def list_deleted_work(user: User) -> QuerySet[Edition]:
    """List the last edition of your organisations' deleted work."""
    return actions.deleted_work(user)


@operation(_kept, gives=EditionSerializer)
def restore_work(last: Edition) -> Edition:
    """Restore deleted work from its last edition."""
    actions.restore_work(last)
    last.refresh_from_db()
    return last
