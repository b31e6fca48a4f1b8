"""Use a page's form as a browser would."""

from html import unescape
from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import strip_tags


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.area = {}, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "textarea":
            self.area = attrs["name"]
        elif tag == "input" and attrs["type"] in ("text", "hidden"):
            self.values[attrs["name"]] = attrs.get("value", "")

    def handle_data(self, data):
        if self.area:
            self.values[self.area], self.area = data.removeprefix("\n"), None


def fields_of(response):
    parser = _Fields()
    parser.feed(response.content.decode())
    return parser.values


def text_of(response):
    return " ".join(unescape(strip_tags(response.content.decode().replace("<", " <"))).split())


def file_of(data, name="table.csv"):
    return SimpleUploadedFile(name, data.encode() if isinstance(data, str) else data)
