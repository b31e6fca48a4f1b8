"""A script that redraws the annex on standard input. It prints a line of JSON, then the new PDF."""

import json
import sys
import zlib
from collections.abc import Iterable, Iterator
from io import BytesIO
from typing import Any

import pypdfium2 as pdfium
from PIL import Image, ImageChops
from pypdf import PdfReader, Transformation
from pypdf.generic import FloatObject, StreamObject
from pypdfium2 import raw

from documents.annexes.objects import Objects, dictionary, reference, stream
from documents.confinement import confine

_SECONDS, _MEMORY_BYTES = 60, 400 * 10**6
_LONG_SIDE = 2000  # pixels: 200 to the inch, as an A4 page is printed in a report
_LARGEST_LOSSLESS = 250_000  # bytes: a larger page is a scan or a photograph
_MOST_TEXT = 100_000  # characters on a page
# What turns a unit square clockwise by so many degrees.
_TURNS = {90: (0, -1, 1, 0, 0, 1), 180: (-1, 0, 0, -1, 1, 1), 270: (0, 1, -1, 0, 1, 0)}


class Fault(Exception):
    pass


def _picture(image: Image.Image) -> StreamObject:
    grey = image.convert("L")
    if not ImageChops.difference(image, grey.convert("RGB")).getbbox():
        image = grey
    content, filter = zlib.compress(image.tobytes(), 4), "FlateDecode"
    if len(content) > _LARGEST_LOSSLESS:
        image.save(file := BytesIO(), "JPEG", quality=80)
        if file.tell() < len(content):
            content, filter = file.getvalue(), "DCTDecode"
    return stream(
        content,
        Type="XObject",
        Subtype="Image",
        Width=image.width,
        Height=image.height,
        ColorSpace="DeviceGray" if image is grey else "DeviceRGB",
        BitsPerComponent=8,
        Filter=filter,
    )


def _drawing(page: Any, objects: Objects) -> StreamObject:
    """Make a page a form that fills the unit square, as a picture does."""
    crop, media = ([*map(float, box)] for box in (page.cropbox, page.mediabox))
    left, bottom = (max(min(crop[i::2]), min(media[i::2])) for i in (0, 1))
    right, top = (min(max(crop[i::2]), max(media[i::2])) for i in (0, 1))
    matrix = Transformation().translate(-left, -bottom)
    matrix = matrix.scale(1 / (right - left), 1 / (top - bottom))
    if turn := _TURNS.get(page.rotation % 360):
        matrix = matrix.transform(Transformation(turn))
    contents = page.get_contents()
    return stream(
        zlib.compress(b"" if contents is None else contents.get_data()),
        Type="XObject",
        Subtype="Form",
        BBox=[*map(FloatObject, (left, bottom, right, top))],
        Matrix=[*map(FloatObject, matrix.ctm)],
        Filter="FlateDecode",
        **{
            key: objects.copied(page.raw_get(f"/{key}"))
            for key in ("Resources", "Group")
            if f"/{key}" in page
        },
    )


def _drawings(document: pdfium.PdfDocument, objects: Objects) -> Iterator[StreamObject]:
    document.save(file := BytesIO(), flags=raw.FPDF_REMOVE_SECURITY)
    reader: Any = PdfReader(file)
    if "/OCProperties" in reader.root_object:
        layers = reader.root_object["/OCProperties"]["/D"]
        if layers.get("/BaseState") == "/OFF" or (layers.get("/OFF")):
            raise Fault("layers")
    return (_drawing(page, objects) for page in reader.pages)


def _pictures(document: pdfium.PdfDocument) -> Iterator[StreamObject]:
    for page in document:
        yield _picture(page.render(_LONG_SIDE / max(page.get_size())).to_pil().convert("RGB"))
        page.close()


def _flattened(data: bytes, most_pages: int) -> pdfium.PdfDocument:
    """Open a PDF, and make what its fields and stamps show a part of their pages."""
    try:
        document = pdfium.PdfDocument(data)
    except pdfium.PdfiumError as error:
        is_locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        raise Fault("locked" if is_locked else "damaged") from error
    # pdfium would show what is left of a file that was cut short.
    if b"%%EOF" not in data[-2048:]:
        raise Fault("damaged")
    if len(document) > most_pages:
        raise Fault("long")
    document.init_forms()
    for page in document:
        if raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY) == raw.FLATTEN_FAIL:
            raise Fault("damaged")
        page.close()
    return document


def _as_pdf(
    objects: Objects, pages: Iterable[StreamObject], sizes: list[list[int]], most_bytes: int
) -> bytes:
    tree, kids = objects.reserve(), []
    for drawn, (width, height) in zip(pages, sizes, strict=True):
        page = dictionary(
            Type="Page",
            Parent=reference(tree),
            MediaBox=[0, 0, width, height],
            Resources=dictionary(XObject=dictionary(Page=objects.write(drawn))),
            Contents=objects.write(stream(b"%d 0 0 %d 0 0 cm /Page Do" % (width, height))),
        )
        kids.append(objects.write(page))
        if objects.file.tell() > most_bytes:
            raise Fault("large")
    objects.write(dictionary(Type="Pages", Kids=kids, Count=len(kids)), tree)
    root = objects.write(dictionary(Type="Catalog", Pages=reference(tree)))
    return objects.finished(dictionary(Root=root))


def _redrawn(data: bytes, form: str, most_pages: int, most_bytes: int) -> tuple[object, bytes]:
    objects, sizes, texts = Objects(), [], []
    objects.file.write(b"%PDF-1.7\n%\x80\x80\x80\x80\n")
    if form == "picture":
        image = Image.open(BytesIO(data)).convert("RGB")
        sizes, texts = [[max(side * 3 // 4, 3) for side in image.size]], [""]
        pages: Iterable[StreamObject] = [_picture(image)]
    else:
        document = _flattened(data, most_pages)
        for page in document:
            sizes.append([max(round(side), 3) for side in page.get_size()])
            words = page.get_textpage().get_text_range().split()
            texts.append("".join(filter(str.isprintable, " ".join(words)[:_MOST_TEXT])))
            page.close()
        pages = _drawings(document, objects) if form == "text" else _pictures(document)
    return {"sizes": sizes, "texts": texts}, _as_pdf(objects, pages, sizes, most_bytes)


def main() -> None:
    data = sys.stdin.buffer.read()
    confine(_SECONDS, _MEMORY_BYTES)
    try:
        answer, pdf = _redrawn(data, sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
    except Fault as fault:
        answer, pdf = {"fault": str(fault)}, b""
    sys.stdout.buffer.write(json.dumps(answer).encode() + b"\n" + pdf)


if __name__ == "__main__":
    main()
