"""Users' pictures. Each is decoded in a confined process, and only its pixels come back."""

import json
from typing import Any, Literal, NamedTuple

from documents.confinement import run_apart
from documents.i18n import gettext as _
from documents.problems import Refused

MAX_BYTES = 20 * 10**6
MAX_PIXELS = 65 * 10**6
MAX_PNG_PIXELS = 25 * 10**6  # unlike a JPEG, a PNG cannot be decoded at a smaller size
PRINT_SIZE = (1600, 1600)  # over 230 dots to the inch across a page
_WAIT_SECONDS = 60

Format = Literal["png", "jpeg"]


class TooManyPixels(Refused):
    pass


class Picture(NamedTuple):
    data: bytes
    format: Format
    width: int  # in pixels
    height: int
    is_blank: bool  # nothing of it would show on white paper


def limits() -> str:
    text = _(
        "A JPEG of up to %(jpeg)d million pixels or a PNG of up to %(png)d million, "
        "and at most %(size)d MB."
    )
    sizes = {"jpeg": MAX_PIXELS, "png": MAX_PNG_PIXELS, "size": MAX_BYTES}
    return text % {name: size // 10**6 for name, size in sizes.items()}


def _decoded(data: bytes, **asked: object) -> tuple[dict[str, Any], bytes]:
    if len(data) > MAX_BYTES:
        message = _("The picture is larger than the limit of %(limit)d MB.")
        raise Refused(message % {"limit": MAX_BYTES // 10**6})
    if not is_picture(data):
        raise Refused(_("This is neither a PNG nor a JPEG picture."))
    printed = run_apart("documents.picture_child", data, json.dumps(asked), wait=_WAIT_SECONDS)
    if printed is None:
        raise Refused(
            _("The picture is damaged, or takes too much memory to open. Save a smaller copy.")
        )
    head, _break, content = printed.partition(b"\n")
    answer = json.loads(head)
    if "limit" in answer:
        message = _("The picture has more than %(limit)d million pixels. Save a smaller copy.")
        raise TooManyPixels(message % {"limit": answer["limit"] // 10**6})
    if not answer:
        raise Refused(_("The picture is damaged. Save it again as PNG or JPEG."))
    return answer, content


def is_picture(data: bytes) -> bool:
    return data.startswith((b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff"))


def prepared_picture(
    data: bytes,
    box: tuple[int, int] = PRINT_SIZE,
    *,
    most_pixels: int = MAX_PIXELS,
    as_png: bool = False,
) -> Picture:
    """Give a PNG or JPEG upright, on white and no larger than `box`, or raise Refused.

    A drawing comes back as a PNG and a photograph as a JPEG, unless `as_png` is set.
    """
    most = {"jpeg": most_pixels, "png": min(most_pixels, MAX_PNG_PIXELS)}
    answer, content = _decoded(data, most=most, box=box, as_png=as_png)
    return Picture(content, **answer)


def checked_format(data: bytes) -> Format:
    """Check that a picture which is to be kept as it came is whole, or raise Refused."""
    format: Format = _decoded(data, most={"jpeg": MAX_PIXELS, "png": MAX_PIXELS})[0]["format"]
    return format
