"""A provider's logo. Only its pixels are kept, so nothing else in the upload reaches a report."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _

from accounts.models import Organisation, User
from accounts.organisations import own_organisation
from documents.models import StoredFile
from documents.pictures import prepared_picture
from documents.problems import Refused

MAX_LOGO_BYTES = 5_000_000
MAX_LOGO_PIXELS = 16_000_000
_KEPT_SIZE = (900, 300)  # over 400 dots to the inch, as printed


def prepared_logo(data: bytes) -> bytes:
    """Give a PNG or JPEG as a small PNG on white, or raise Refused."""
    logo = prepared_picture(data, _KEPT_SIZE, most_pixels=MAX_LOGO_PIXELS, as_png=True)
    if logo.is_blank:
        raise Refused(_("Nothing of this picture would show on white paper."))
    return logo.data


def set_logo(user: User, organisation: Organisation, png: bytes | None) -> None:
    """Keep what `prepared_logo` gave, or with None remove the logo. Issued reports keep theirs."""
    if not own_organisation(user, organisation.id, manage=True).is_provider:
        raise PermissionDenied(_("Only a provider of comparisons has a logo."))
    organisation.logo = StoredFile.keep(png, "logo.png") if png else None
    organisation.save(update_fields=["logo"])


def set_accreditation(
    user: User, organisation: Organisation, number: str, mark: bytes | None, drop_mark: bool = False
) -> None:
    """Keep the number, and a mark from `prepared_logo`. Without a new mark the old one stays."""
    if not own_organisation(user, organisation.id, manage=True).is_provider:
        raise PermissionDenied(_("Only a provider of comparisons has an accreditation mark."))
    if number and not organisation.accreditation_body:
        raise ValidationError(_("Save the accreditation body among the details first."))
    organisation.accreditation_number = number
    if mark or drop_mark:
        organisation.accreditation_mark = StoredFile.keep(mark, "mark.png") if mark else None
    organisation.save(update_fields=["accreditation_number", "accreditation_mark"])
