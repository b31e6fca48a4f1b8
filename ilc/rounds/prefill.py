"""Fill a page's table from a file. Nothing is saved until the user has looked at it."""

from collections.abc import Callable
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.utils.translation import gettext as _

from accounts.models import Organisation, User
from accounts.table_uploads import TableForm, TableUpload
from documents.fields import TableField
from documents.problems import Refused
from documents.tables import Book, TableKind
from documents.tables.mapping import find_header
from documents.values import quoted
from ilc.rounds.access import Access

Filler = Callable[[Any], tuple[Any, list[str]]]


class FillForm(TableForm):
    use_required_attribute = False
    file: forms.Field = TableField()
    keeps_typed: tuple[str, ...] = ()  # the page's fields that a file fills only if they are empty

    @property
    def mends(self) -> list[str]:
        """Give the mends of the file that filled the page, for the audit trail."""
        return [mend for each in self.uploads for mend in each.mends_with_name]


def organisation_in(access: Access) -> Organisation | None:
    """Give the organisation that someone on the staff works for, which remembers their columns."""
    own = {each.id: each for each in access.user.organisations.all()}
    round = access.round
    for_round = (own.get(id) for id in (round.provider_id, round.reference_laboratory_id) if id)
    return next(filter(None, [*for_round, *own.values()]), None)


def _read(form: FillForm, upload: TableUpload, read: Filler) -> tuple[Any, list[str]] | None:
    if not (found := form.read_table(upload, read)):
        return None
    header = find_header(upload.book, upload.kind)[1]
    has_unread = header and not all(each.role for each in header.columns)
    if (notes := upload.notes) or has_unread or not upload.is_new:
        upload.show()
    return found[0], notes + found[1]


def _read_certificate(
    form: FillForm, content: object, read: Filler
) -> tuple[Any, list[str]] | None:
    try:
        return read(content)
    except Refused as refusal:
        form.add_error("file", forms.ValidationError([str(p) for p in refusal.problems[:20]]))
        return None


def fill_from_file(
    request: HttpRequest,
    organisation: Organisation | None,
    kind: Callable[[], TableKind],
    read: Filler,
    form_class: type[FillForm] = FillForm,
) -> tuple[FillForm, Any]:
    """Give the upload form, and what `read` made of its file.

    The form is bound if the request was about the file, and then nothing is to be saved.
    """
    is_asked = bool(request.POST.keys() & {"fill", "table"} or "file" in request.FILES)
    if not (is_asked or request.POST.get("kept")):
        return form_class(), None
    form = form_class(request.POST, request.FILES)
    form.fields["file"].required = not request.POST.get("kept")
    upload, is_valid = form.take_table(cast(User, request.user), kind()), form.is_valid()
    sent = form.cleaned_data.get("file")
    if sent and not isinstance(sent.content, Book):
        found = _read_certificate(form, sent.content, read)
    elif not form.receive_table(upload, organisation, "file"):
        return form, None
    elif upload.is_settled and not is_asked:
        upload.show()
        form = form_class()
        form.uploads = [upload]
        return form, None
    elif not is_valid:
        form.read_table(upload, read, must_wait=True)
        return form, None
    else:
        found = _read(form, upload, read)
    if not found:
        return form, None
    filled, warnings = found
    for name in form.keeps_typed:
        typed = request.POST.get(name, "").strip()
        if typed and (found := filled.pop(name, "")) and found != typed:
            message = _("The file says %(found)s where you have %(typed)s, which was kept.")
            warnings.append(message % {"found": quoted(found), "typed": quoted(typed)})
    done = _("The table is filled from the file. Check it, then save.")
    messages.info(request, " ".join([done, *warnings]))
    return form, filled


def as_initial(form: forms.BaseForm) -> dict[str, Any]:
    """What has been typed into a bound form, to show again without judging it."""
    return {name: form[name].data for name in form.fields}
