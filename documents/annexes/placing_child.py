"""A script that prints the update by which annexes' pages replace a PDF's placeholders.

It reads the PDF and then each annex from standard input, and is given their sizes.
"""

import sys
from io import BytesIO
from typing import Any

from pypdf import PdfReader
from pypdf.generic import DictionaryObject

from documents.annexes.objects import PAGE, Objects, dictionary
from documents.confinement import confine

_SECONDS, _MEMORY_BYTES = 30, 500 * 10**6


def _drawn_on(page: Any) -> Any:
    return page["/Resources"]["/XObject"]


def _update(pdf: bytes, *annexes: bytes) -> bytes:
    report = PdfReader(BytesIO(pdf))
    pages = [page for annex in annexes for page in PdfReader(BytesIO(annex)).pages]
    size: Any = report.trailer["/Size"]
    objects = Objects(size, len(pdf))
    objects.file.write(b"\n")
    for place, page in zip(report.pages[-len(pages) :], pages, strict=True):
        [placeholder] = (x for x in _drawn_on(place).values() if x.get_object().get("/Width") == 1)
        objects.write(objects.copied(_drawn_on(page)[PAGE]), placeholder.idnum)
    earlier = int(pdf[pdf.rindex(b"startxref") :].split()[1])
    return objects.finished(DictionaryObject({**report.trailer, **dictionary(Prev=earlier)}))


def main() -> None:
    files = [sys.stdin.buffer.read(int(size)) for size in sys.argv[1:]]
    confine(_SECONDS, _MEMORY_BYTES)
    sys.stdout.buffer.write(_update(*files))


if __name__ == "__main__":
    main()
