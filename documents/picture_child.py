"""A script that decodes the picture on standard input. It prints a line of JSON, then a file."""

import json
import sys
from io import BytesIO

from PIL import Image, ImageCms, ImageOps

from documents.confinement import confine

_SECONDS, _MEMORY_BYTES = 10, 330 * 10**6
_LARGEST_PNG = 500_000  # bytes: a larger one is a photograph, or as good as one


def _in_screen_colours(image: Image.Image) -> Image.Image:
    if (profile := image.info.get("icc_profile")) and image.mode in {"RGB", "RGBA", "CMYK"}:
        try:
            screen, mode = ImageCms.createProfile("sRGB"), image.mode.replace("CMYK", "RGB")
            converted = ImageCms.profileToProfile(image, BytesIO(profile), screen, outputMode=mode)
        except ImageCms.PyCMSError:
            converted = None  # a viewer, too, ignores a profile that it cannot read
        image = converted or image
    return image.convert("RGBA")


def _on_white(image: Image.Image, box: tuple[int, int]) -> Image.Image:
    scale = min(max(box) / max(image.size), 1)
    image.draft(None, (int(image.width * scale) + 1, int(image.height * scale) + 1))
    ImageOps.exif_transpose(image, in_place=True)
    if image.mode.startswith("I"):  # 16-bit grey, which a plain conversion would turn white
        image = image.point(lambda level: level / 257).convert("L")
    elif image.mode in {"1", "P"} or "transparency" in image.info:
        image = image.convert("RGBA")
    image.thumbnail(box, Image.Resampling.LANCZOS)
    image = _in_screen_colours(image)
    paper = Image.new("RGB", image.size, "white")
    paper.paste(image, mask=image)
    return paper


def _saved(image: Image.Image, format: str) -> bytes:
    file = BytesIO()
    image.save(file, format, quality=85)
    return file.getvalue()


def _answer(
    data: bytes, most: dict[str, int], box: tuple[int, int] | None = None, as_png: bool = False
) -> tuple[dict[str, object], bytes]:
    image = Image.open(BytesIO(data), formats=["PNG", "JPEG"])
    format = "png" if image.format == "PNG" else "jpeg"
    if image.width * image.height > most[format]:
        return {"limit": most[format]}, b""
    if box is None:  # neither check holds the full-size picture in memory
        if format == "png":
            image.verify()
        else:
            image.draft("L", (1, 1))
            image.load()
        return {"format": format}, b""
    paper = _on_white(image, box)
    content = _saved(paper, format := "png" if as_png else format)
    if format == "png" and not as_png and len(content) > _LARGEST_PNG:
        content = _saved(paper, format := "jpeg")
    is_blank = not ImageOps.invert(paper).getbbox()
    sizes = {"width": paper.width, "height": paper.height}
    return {"format": format, "is_blank": is_blank, **sizes}, content


def main() -> None:
    data = sys.stdin.buffer.read()
    confine(_SECONDS, _MEMORY_BYTES)
    Image.MAX_IMAGE_PIXELS = None  # the caller's limits are lower
    try:
        answer, content = _answer(data, **json.loads(sys.argv[1]))
    except (OSError, SyntaxError, ValueError, IndexError):
        answer, content = {}, b""
    sys.stdout.buffer.write(json.dumps(answer).encode() + b"\n" + content)


if __name__ == "__main__":
    main()
