"""Photos of the parcel. They are kept as they came, under a name of our own."""

from io import BytesIO
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image

from documents.fields import UploadField

MAX_BYTES = 20 * 10**6
MAX_PIXELS = 65 * 10**6


class Photo(NamedTuple):
    data: bytes
    name: str


def check_photo(data: bytes) -> Photo:
    too_large = _("The photo has more than %(limit)d megapixels.") % {"limit": MAX_PIXELS // 10**6}
    try:
        with Image.open(BytesIO(data), formats=["JPEG", "PNG"]) as image:
            if image.width * image.height > MAX_PIXELS:
                raise ValidationError(too_large)
            # Neither check holds the full-size picture in memory.
            if image.format == "PNG":
                image.verify()
                return Photo(data, "photo.png")
            image.draft("L", (1, 1))
            image.load()
            return Photo(data, "photo.jpg")
    except Image.DecompressionBombError as error:
        raise ValidationError(too_large) from error
    except (OSError, SyntaxError, ValueError, IndexError) as error:
        raise ValidationError(_("This is not a whole JPEG or PNG picture.")) from error


class PhotoField(UploadField):
    def __init__(self, **kwargs: Any) -> None:
        # Told these types, a phone converts its own format by itself.
        super().__init__(limit=MAX_BYTES, accept="image/jpeg,image/png", **kwargs)

    def checked(self, data: bytes, name: str) -> Photo:
        return check_photo(data)
