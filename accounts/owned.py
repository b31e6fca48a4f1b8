"""Work that belongs to an organisation: its members see and change it, and nobody else."""

import uuid
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar, TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from accounts.editions.models import MAX_REASON, Edition
from accounts.editions.state import put_state, state_of
from accounts.models import Organisation, User
from web.edit_guard import reload_locked


class Owned(models.Model):
    """Each save under a new `edition` is kept as an `Edition`."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    title = models.CharField(gettext_lazy("title"), max_length=200)
    edition = models.PositiveIntegerField(default=0, help_text="Rises with every change.")
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    KIND: ClassVar[Any] = ""  # what users call it
    # The users' word for each stored key, in the differences. None leaves a key out of them.
    LABELS: ClassVar[Mapping[str, Any]] = {}
    CHOICES: ClassVar[Mapping[str, Mapping[str, Any]]] = {}  # by key, the words for its values
    NAMED: ClassVar[Collection[str]] = ()  # keys under which the keys are the user's own names

    is_past = False  # rebuilt from an earlier edition, to be shown
    asked_edition: int | None = None  # if it was opened by an edition's id
    _kept: Edition | None = None

    class Meta:
        abstract = True
        ordering = ["-saved_at", "id"]

    def __str__(self) -> str:
        return self.title

    def save(self, *args: Any, reason: str = "", **options: Any) -> None:
        if self.is_past:
            raise ValueError("An earlier edition cannot be saved over the work.")
        with transaction.atomic():
            super().save(*args, **options)
            kept = {name: getattr(self, name) for name in _COPIED}
            kept |= {"kind": self._meta.label_lower, "state": state_of(self), "reason": reason}
            self._kept = Edition.objects.get_or_create(
                work_id=self.id, edition=self.edition, defaults=kept
            )[0]

    def get_absolute_url(self) -> str:
        return self.page_for(self.address)

    @classmethod
    def page_for(cls, address: uuid.UUID) -> str:
        """Give the page that shows the work, or the edition, with this id."""
        raise NotImplementedError

    def approval_obstacle(self) -> str:
        """Say why this edition cannot be approved yet, if it cannot."""
        return ""

    def prepare_copy(self) -> None:
        """Change what a copy must not share with its original, or refuse to be copied."""

    @property
    def editions(self) -> models.QuerySet[Edition]:
        return Edition.objects.filter(work_id=self.id)

    @property
    def kept(self) -> Edition:
        if self._kept is None or self._kept.edition != self.edition:
            with_people = self.editions.select_related("saved_by", "approved_by", "withdrawn_by")
            self._kept = with_people.defer("state").get(edition=self.edition)
        return self._kept

    @property
    def edition_id(self) -> uuid.UUID:
        """Stands for the work's id in a download or a button, which then holds to this edition."""
        return self.kept.id

    @property
    def address(self) -> uuid.UUID:
        """Stands for the work's id in a link to another of its pages."""
        return self.edition_id if self.is_past else self.id

    @property
    def is_editable(self) -> bool:
        return not self.is_past and not self.kept.is_approved

    @property
    def can_be_deleted(self) -> bool:
        return self.is_editable and not self.editions.filter(approved_at__isnull=False).exists()


_COPIED = ("organisation_id", "title", "saved_by_id", "saved_at")

Work = TypeVar("Work", bound=Owned)


class Deleted(Http404):
    """The work was the user's to see, and can be restored."""

    def __init__(self, last: Edition) -> None:
        super().__init__()
        self.last = last


def owned_by(user: User, model: type[Work]) -> models.QuerySet[Work]:
    return model._default_manager.filter(organisation__members=user)


def with_approval(work: models.QuerySet[Any]) -> models.QuerySet[Any]:
    """Give each row of a list `approved`, which says whether its latest edition is."""
    latest = Edition.objects.filter(
        work_id=models.OuterRef("id"), edition=models.OuterRef("edition")
    )
    approved = latest.filter(approved_at__isnull=False, withdrawn_at=None)
    return work.annotate(approved=models.Exists(approved))


def with_edition(work: models.QuerySet[Any]) -> models.QuerySet[Any]:
    """Give each row what its buttons need: `shown_edition`, an id, and `never_approved`."""
    editions = Edition.objects.filter(work_id=models.OuterRef("id"))
    shown = editions.filter(edition=models.OuterRef("edition")).values("id")
    approved = models.Exists(editions.filter(approved_at__isnull=False))
    return work.annotate(shown_edition=models.Subquery(shown), never_approved=~approved)


def rebuilt(model: type[Work], kept: Edition) -> Work:
    """Give the work as it was at an edition, without saving it."""
    columns = {name: getattr(kept, name) for name in _COPIED}
    work = model(id=kept.work_id, edition=kept.edition, **columns)
    put_state(work, kept.state)
    work._kept, work._state.adding = kept, False
    return work


def own(user: User, model: type[Work], work_id: uuid.UUID | str) -> Work:
    """Find a user's work by its id, or as it was by the id of an edition."""
    if work := owned_by(user, model).filter(id=work_id).first():
        return work
    editions = Edition.objects.filter(organisation__members=user, kind=model._meta.label_lower)
    kept = editions.filter(id=work_id).first()
    work_id = kept.work_id if kept else work_id
    if not (kept and (work := owned_by(user, model).filter(id=work_id).first())):
        if last := editions.filter(work_id=work_id, deleted_at__isnull=False).first():
            raise Deleted(last)
        raise Http404(f"No {model._meta.object_name} matches the given query.")
    if work.edition != kept.edition:
        work = rebuilt(model, kept)
        work.is_past = True
    work.asked_edition = kept.edition
    return work


def lock(work: Owned, edition: int | None = None) -> None:
    """Lock and reload, and refuse if the work has moved on from the edition that the user saw."""
    seen = work.asked_edition if edition is None else edition
    reload_locked(work)
    work.is_past, work.asked_edition, work._kept = False, None, None
    if seen not in {None, work.edition}:
        message = gettext("%(name)s has saved this since you opened it. Yours is not saved yet.")
        raise ValidationError(message % {"name": work.saved_by}, code="stale")


def save_edition(user: User, work: Owned, reason: str) -> None:
    """Save locked work as its next edition."""
    work.edition, work.saved_by, work.saved_at = work.edition + 1, user, timezone.now()
    work.save(reason=" ".join(reason.replace("\0", "").split())[:MAX_REASON])


@contextmanager
def editing(
    user: User, work: Owned, edition: int | None = None, reason: str = ""
) -> Iterator[None]:
    """Lock, reload and afterwards save. `edition` is the one that the user started from."""
    with transaction.atomic():
        lock(work, edition)
        if work.kept.is_approved:
            message = gettext(
                "%(name)s has approved this edition, so it is locked and nothing is changed. "
                "Start a revision from its page first."
            )
            raise ValidationError(message % {"name": work.kept.approved_by}, code="approved")
        yield
        save_edition(user, work, reason)
