"""A provider's logo. Only its pixels are kept, so nothing else in the upload reaches a report."""

import warnings
from io import BytesIO

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _
from PIL import Image, ImageCms, ImageOps, UnidentifiedImageError

from accounts.models import Organisation, User
from accounts.organisations import own_organisation
from documents.models import StoredFile
from documents.problems import Refused

MAX_LOGO_BYTES = 5_000_000
MAX_LOGO_PIXELS = 16_000_000
_KEPT_SIZE = (900, 300)  # over 400 dots to the inch, as printed


def _too_many_pixels() -> Refused:
    message = _("The picture has more than %(limit)d million pixels. Save a smaller copy.")
    return Refused(message % {"limit": MAX_LOGO_PIXELS // 10**6})


def _opened(data: bytes) -> Image.Image:
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image: Image.Image = Image.open(BytesIO(data), formats=["PNG", "JPEG"])
        if image.width * image.height > MAX_LOGO_PIXELS:
            raise Image.DecompressionBombError
        return ImageOps.exif_transpose(image)
    except UnidentifiedImageError as error:
        raise Refused(_("This is neither a PNG nor a JPEG picture.")) from error
    except Image.DecompressionBombError as error:
        raise _too_many_pixels() from error
    except (OSError, SyntaxError, ValueError) as error:
        raise Refused(_("The picture is damaged. Save it again as PNG or JPEG.")) from error


def _in_screen_colours(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):  # 16-bit grey, which a plain conversion would turn white
        return image.convert("I").point(lambda level: level / 257).convert("RGBA")
    if (profile := image.info.get("icc_profile")) and image.mode in {"RGB", "RGBA", "CMYK"}:
        try:
            screen, mode = ImageCms.createProfile("sRGB"), image.mode.replace("CMYK", "RGB")
            converted = ImageCms.profileToProfile(image, BytesIO(profile), screen, outputMode=mode)
        except ImageCms.PyCMSError:
            converted = None  # a viewer, too, ignores a profile that it cannot read
        image = converted or image
    return image.convert("RGBA")


def prepared_logo(data: bytes) -> bytes:
    """Give a PNG or JPEG as a small PNG on white, or raise Refused."""
    image = _in_screen_colours(_opened(data))
    image.thumbnail(_KEPT_SIZE, Image.Resampling.LANCZOS)
    logo = Image.new("RGB", image.size, "white")
    logo.paste(image, mask=image)
    if not ImageOps.invert(logo).getbbox():
        raise Refused(_("Nothing of this picture would show on white paper."))
    png = BytesIO()
    logo.save(png, "PNG")
    return png.getvalue()


def set_logo(user: User, organisation: Organisation, png: bytes | None) -> None:
    """Keep what `prepared_logo` gave, or with None remove the logo. Issued reports keep theirs."""
    if not own_organisation(user, organisation.id, manage=True).is_provider:
        raise PermissionDenied(_("Only a provider of comparisons has a logo."))
    organisation.logo = StoredFile.keep(png, "logo.png") if png else None
    organisation.save(update_fields=["logo"])
