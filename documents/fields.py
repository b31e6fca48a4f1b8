"""Form fields for numbers, dates, free text and uploads."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from documents.dates import future_message, is_future
from documents.notation import typed
from documents.problems import Refused
from documents.tables import MAX_FILE_BYTES, Book, read_book
from documents.values import YEARS, implausible_coverage, parse_typed_number
from metrology.coverage import in_per_cent

TABLE_FILES = ".xlsx,.xlsm,.xls,.ods,.csv,.tsv,.txt"


def above_zero(x: Decimal) -> None:
    if x <= 0:
        raise ValidationError(_("This must be above zero."))


def not_negative(x: Decimal) -> None:
    if x < 0:
        raise ValidationError(_("This cannot be negative."))


def below_one(x: Decimal) -> None:
    if x >= 1:
        raise ValidationError(_("This must be below 1."))


def plausible_k(k: Decimal) -> None:
    if not 1 <= k <= 20:
        raise ValidationError(_("A coverage factor lies between 1 and 20, and is usually 2."))


def as_coverage(x: Decimal) -> Decimal:
    """Give a coverage probability in per cent, however it is written."""
    try:
        return in_per_cent(x)
    except ValueError as error:
        raise ValidationError(implausible_coverage()) from error


def plausible_coverage(percent: Decimal) -> None:
    if as_coverage(percent) != percent:
        raise ValidationError(_("Give the coverage probability in per cent."))


def plausible_day(day: date) -> None:
    if day.year not in YEARS:
        message = _("The year must lie between %(first)d and %(last)d.")
        raise ValidationError(message % {"first": YEARS[0], "last": YEARS[-1]})


def not_future(day: date | None, field: str = "") -> None:
    """Refuse a future date for something measured or sent. A change names the `field` at fault."""
    if day and is_future(day):
        message = future_message(day)
        raise ValidationError({field: message} if field else message)


class NumberField(forms.Field):
    """A number with its digits as typed. A decimal comma is as good as a point."""

    # Not type="number": browsers drop trailing zeros and silently empty what they cannot read.
    widget = forms.TextInput(attrs={"class": "number"})

    def __init__(self, *, unit: str = "", **kwargs: Any) -> None:
        self.unit = unit
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> Any:
        return typed(value) if isinstance(value, Decimal) else value

    def to_python(self, value: Any) -> Decimal | None:
        if value is None or not str(value).strip():
            return None
        try:
            return parse_typed_number(str(value), unit=self.unit)
        except ValueError as error:
            raise ValidationError(str(error)) from error


class CoverageField(NumberField):
    """The optional coverage probability of U, in per cent."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("label", gettext_lazy("Coverage probability of U, %"))
        kwargs.setdefault(
            "help_text", gettext_lazy("Optional, and usually 95. It matters only where k is not 2.")
        )
        super().__init__(unit="%", required=False, **kwargs)

    @staticmethod
    def common_to(results: Iterable[Any]) -> str:
        """Give the text that shows results' coverage. Where they differ it lists them all."""
        every = [each for each in results if each.U]
        stated = {each.coverage: None for each in [x for x in every if x.k != 2] or every[:1]}
        return "; ".join(typed(x) if x else "–" for x in stated) if any(stated) else ""

    def to_python(self, value: Any) -> Decimal | None:
        if ";" in str(value or ""):
            message = _("The rows had different coverage probabilities. Give one for all, or none.")
            raise ValidationError(message)
        x = super().to_python(value)
        return None if x is None else as_coverage(x)


class _DayInput(forms.DateInput):
    input_type = "date"


class DayField(forms.DateField):
    widget = _DayInput
    default_validators = [plausible_day]


def text_area(rows: int = 3) -> forms.Textarea:
    return forms.Textarea(attrs={"rows": rows})


def too_large(limit: int) -> str:
    return _("The file is larger than the limit of %(limit)d MB.") % {"limit": limit // 10**6}


def read_upload(upload: File, limit: int) -> bytes:
    if (upload.size or 0) > limit:
        raise ValidationError(too_large(limit))
    upload.seek(0)
    return upload.read()


class UploadField(forms.FileField):
    def __init__(self, *, limit: int, accept: str, **kwargs: Any) -> None:
        self.limit, self.accept = limit, accept
        super().__init__(**kwargs)

    def get_bound_field(self, form: forms.BaseForm, field_name: str) -> forms.BoundField:
        # The browser repeats the check, so that nobody waits for a hopeless upload.
        self.widget.attrs.update(
            {"accept": self.accept, "data-limit": self.limit, "data-refusal": too_large(self.limit)}
        )
        return super().get_bound_field(form, field_name)

    def to_python(self, data: Any) -> Any:
        upload = super().to_python(data)
        return upload and self.checked(read_upload(upload, self.limit), str(upload.name))

    def checked(self, data: bytes, name: str) -> Any:
        raise NotImplementedError

    def clean(self, data: Any, initial: Any = None) -> Any:
        try:
            return super().clean(data, initial)
        except Refused as refusal:
            raise ValidationError([str(problem) for problem in refusal.problems]) from refusal


PASTED_NAME = "pasted.tsv"


class UploadedTable(NamedTuple):
    data: bytes
    name: str
    content: Book


class TableField(UploadField):
    def __init__(self, **kwargs: Any) -> None:
        formats = gettext_lazy("An xlsx, xls, ods or CSV file of up to {limit} MB.")
        kwargs.setdefault("help_text", format_lazy(formats, limit=MAX_FILE_BYTES // 10**6))
        super().__init__(limit=MAX_FILE_BYTES, accept=TABLE_FILES, **kwargs)

    def checked(self, data: bytes, name: str) -> UploadedTable:
        return UploadedTable(data, name, read_book(data, name))


class PasteField(forms.CharField):
    """Cells copied from a spreadsheet. They are kept and read as a text file would be."""

    def __init__(self) -> None:
        label = gettext_lazy("Copied cells, with their headers")
        super().__init__(label=label, required=False, strip=False, widget=text_area(5))

    def clean(self, value: Any) -> UploadedTable | None:
        if not (text := super().clean(value)).strip():
            return None
        data, name = text.encode(), PASTED_NAME
        try:
            return UploadedTable(data, name, read_book(data, name))
        except Refused as refusal:
            raise ValidationError([str(problem) for problem in refusal.problems]) from refusal
