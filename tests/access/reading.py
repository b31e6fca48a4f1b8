"""All the text in a response, whatever its format."""

import base64
import html
import re
import zipfile
from functools import cache
from io import BytesIO

from pypdf import PdfReader


def _svg(markup):
    # Lettering is drawn as outlines, each with its text in a comment. Coordinates are no text.
    return " ".join(re.findall(r"<!--(.*?)-->", markup) + re.findall(r">([^<]+)<", markup))


def _html(markup):
    embedded = r"data:image/svg\+xml;base64,([\w+/=]+)"
    plots = [_svg(base64.b64decode(each).decode()) for each in re.findall(embedded, markup)]
    markup = re.sub(r"data:image/[\w+]+;base64,[\w+/=]+", "", markup)
    # Among so many random tokens, one is bound to begin like a code.
    markup = re.sub(r'name="csrfmiddlewaretoken" value="[A-Za-z0-9]{64}"', "", markup)
    # A number is split over spans, to line up on its decimal mark.
    return " ".join([html.unescape(re.sub(r"</?span[^>]*>", "", markup)), *plots])


def _pdf(data):
    reader = PdfReader(BytesIO(data))
    return " ".join([*(page.extract_text() for page in reader.pages), str(reader.metadata)])


def _part(name, data):
    if name.endswith((".pdf", ".xlsx")):
        return text_of(data)[1]
    return "" if name.endswith((".png", ".jpeg")) else data.decode(errors="replace")


def _zip(data):
    """Every part, so that hidden sheets, names and properties count too."""
    with zipfile.ZipFile(BytesIO(data)) as archive:
        parts = [name for name in archive.namelist() if "theme" not in name]
        marks = {"manifest.json": "bundle", "word/document.xml": "docx"}
        format = next((marks[name] for name in parts if name in marks), "xlsx")
        return format, " ".join(_part(name, archive.read(name)) for name in parts)


@cache
def text_of(data):
    """Give the format and the text."""
    if not data:
        return "empty", ""
    if data.startswith(b"%PDF"):
        return "pdf", _pdf(data)
    if data.startswith(b"PK"):
        return _zip(data)
    if data.startswith((b"\x89PNG", b"\xff\xd8")):
        return "picture", ""
    text = data.decode()
    if text.startswith("<svg"):
        return "svg", _svg(text)
    if text.lstrip().startswith("<"):
        return "html", _html(text)
    return "json" if text.startswith("{") else "text", text
