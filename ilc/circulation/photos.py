"""Photos of the parcel. They are kept as they came, under a name of our own."""

from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.fields import UploadField
from documents.pictures import MAX_BYTES, MAX_PIXELS, TooManyPixels, checked_format
from documents.problems import Refused


class Photo(NamedTuple):
    data: bytes
    name: str


def check_photo(data: bytes) -> Photo:
    try:
        format = checked_format(data)
    except TooManyPixels as error:
        refusal = _("The photo has more than %(limit)d megapixels.")
        raise ValidationError(refusal % {"limit": MAX_PIXELS // 10**6}) from error
    except Refused as error:
        raise ValidationError(_("This is not a whole JPEG or PNG picture.")) from error
    return Photo(data, "photo.png" if format == "png" else "photo.jpg")


class PhotoField(UploadField):
    def __init__(self, **kwargs: Any) -> None:
        # Told these types, a phone converts its own format by itself.
        super().__init__(limit=MAX_BYTES, accept="image/jpeg,image/png", **kwargs)

    def checked(self, data: bytes, name: str) -> Photo:
        return check_photo(data)
