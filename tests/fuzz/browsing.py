"""Send a page's form back as a browser would."""

from html.parser import HTMLParser


class _Forms(HTMLParser):
    def __init__(self):
        super().__init__()
        self.forms, self.open = [], None

    def _add(self, name, value):
        if name and self.forms:
            self.forms[-1].setdefault(name, []).append(value)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, kind = given.get("name"), given.get("type")
        if tag == "form":
            self.forms.append({})
        elif tag == "input" and kind in ("checkbox", "radio"):
            self._add("checked" in given and name, given.get("value", "on"))
        elif tag == "input" and kind not in ("file", "submit"):
            self._add(name, given.get("value") or "")
        elif tag in ("textarea", "select") and name and self.forms:
            self._add(name, "")
            self.open, self.is_first = (tag, self.forms[-1][name]), True
        elif tag == "option" and self.open and (self.is_first or "selected" in given):
            self.open[1][-1], self.is_first = given.get("value") or "", False

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.open[1][-1] += data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("textarea", "select"):
            self.open = None


def fields_on(page):
    """The fields of the page's largest form."""
    parser = _Forms()
    parser.feed(page.text)
    return max(parser.forms, key=len)
