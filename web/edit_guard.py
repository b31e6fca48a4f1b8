"""Keep a form that was opened earlier from undoing what someone has saved since."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import models, transaction
from django.http import Http404, HttpRequest
from django.utils.html import format_html
from django.utils.text import Truncator
from django.utils.translation import gettext as _

Values = Mapping[str, object]

_FIELD = "opened_with"
_MOST_LISTED = 10


def reload_locked(row: models.Model) -> None:
    try:
        row.refresh_from_db(from_queryset=type(row)._default_manager.select_for_update())
    except ObjectDoesNotExist as error:
        raise Http404 from error


def _marks(values: Values) -> dict[str, str]:
    """A short hash of each value under its label, so that a change can be named."""
    return {
        hashlib.sha256(f"{label}\0{value}".encode()).hexdigest()[:10]: label
        for label, value in values.items()
    }


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return _("empty") if value in (None, "") else Truncator(str(value)).chars(300)


class EditGuard:
    """Put `{{ guard }}` in the form, and save within `guard.saving()`.

    `describe` gives the saved values by label. It reads them from `rows`, the round first.
    """

    def __init__(
        self, request: HttpRequest, describe: Callable[[], Values], *rows: models.Model
    ) -> None:
        self._describe, self._rows = describe, rows
        self._opened_with = request.POST.get(_FIELD)
        if self._opened_with is None:
            self._opened_with = " ".join(_marks(describe()))
        self._is_carried = _FIELD in request.POST

    def __str__(self) -> str:
        return format_html('<input type="hidden" name="{}" value="{}">', _FIELD, self._opened_with)

    @contextmanager
    def saving(self) -> Iterator[None]:
        """Refuse once if the values have changed. Having been told, the user may save over them."""
        with transaction.atomic():
            if self._is_carried:
                for row in self._rows:
                    reload_locked(row)
                self._check(self._describe())
            yield

    def _check(self, values: Values) -> None:
        marks, seen = _marks(values), set(str(self._opened_with).split())
        if marks.keys() == seen:
            return
        self._opened_with = " ".join(marks)
        told = _(
            "Someone has changed this since you opened it, so yours is not saved yet. What you "
            "typed is still here, and saving again puts the whole form in place of theirs. To keep "
            "a change of theirs, make it here too."
        )
        changes = [
            _("%(label)s is now: %(value)s") % {"label": label, "value": _in_words(values[label])}
            for mark, label in marks.items()
            if mark not in seen
        ]
        if more := len(changes[_MOST_LISTED:]):
            changes[_MOST_LISTED:] = [_("Further changes: %(count)d.") % {"count": more}]
        if len(marks) < len(seen):
            changes.append(_("Something has been removed."))
        raise ValidationError([told, *changes])
