"""Fill a page's table from a file. Nothing is saved until the user has looked at it."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.utils.translation import gettext as _

from documents.fields import TableField
from documents.problems import Refused
from documents.values import quoted

Filler = Callable[[Any], tuple[Any, list[str]]]


class FillForm(forms.Form):
    use_required_attribute = False
    file: forms.Field = TableField()
    keeps_typed: tuple[str, ...] = ()  # the page's fields that a file fills only if they are empty


def fill_from_file(
    request: HttpRequest, read: Filler, form_class: type[FillForm] = FillForm
) -> tuple[FillForm, Any]:
    """Give the upload form, and what `read` made of its file if one was sent."""
    if "fill" not in request.POST and "file" not in request.FILES:
        return form_class(), None
    upload = form_class(request.POST, request.FILES)
    if not upload.is_valid():
        return upload, None
    try:
        filled, warnings = read(upload.cleaned_data["file"].content)
    except Refused as refusal:
        upload.add_error("file", forms.ValidationError([str(p) for p in refusal.problems[:20]]))
        return upload, None
    for name in upload.keeps_typed:
        typed = request.POST.get(name, "").strip()
        if typed and (found := filled.pop(name, "")) and found != typed:
            message = _("The file says %(found)s where you have %(typed)s, which was kept.")
            warnings.append(message % {"found": quoted(found), "typed": quoted(typed)})
    done = _("The table is filled from the file. Check it, then save.")
    messages.info(request, " ".join([done, *warnings]))
    return upload, filled


def as_initial(form: forms.BaseForm) -> dict[str, Any]:
    """What has been typed into a bound form, to show again without judging it."""
    return {name: form[name].data for name in form.fields}
