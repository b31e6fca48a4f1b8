"""People and scripts that use an installation over HTTP."""

import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urljoin

import lxml.html
import requests

from tests.faults.rounds import credentials

this_thread = threading.local()


def at_once(*calls):
    start = threading.Barrier(len(calls))

    def race(call):
        this_thread.headers = {"X-Race": "1"}
        start.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(race, calls))


def statuses(answers):
    return sorted(answer.status_code for answer in answers)


def words(answer):
    return " ".join(lxml.html.fromstring(answer.text).text_content().split())


def is_accepted(answer):
    """A form that is taken leads on to another page, and one that is refused comes back."""
    assert answer.status_code == 200, answer.text
    return bool(answer.history)


class Form:
    """The form on a page that has a certain field, as a browser would send it."""

    def __init__(self, user, answer, field):
        forms = lxml.html.fromstring(answer.text).xpath(f"//main//form[.//*[@name='{field}']]")
        assert forms, words(answer)
        for template in forms[0].xpath(".//template"):
            template.drop_tree()
        for radio in forms[0].xpath(".//input[@type='radio'][@value='']"):
            radio.set("type", "text" if radio.checked else "button")  # lxml would send "on"
        self.user, self.url = user, urljoin(answer.url, forms[0].get("action", ""))
        self.values = [(name, value.removeprefix("\n")) for name, value in forms[0].form_values()]

    def __getitem__(self, name):
        return dict(self.values)[name]

    def send(self, files=None, **typed):
        values = [pair for pair in self.values if pair[0] not in typed] + list(typed.items())
        return self.user.request("POST", self.url, data=values, files=files)


class User:
    def __init__(self, installation, name=None):
        self.installation = installation
        cookies, self.token = installation.inside(credentials, name) if name else ({}, "")
        self.cookies = dict(cookies)

    def request(self, method, path, headers=None, **options):
        headers = getattr(this_thread, "headers", {}) | (headers or {})
        url = urljoin(self.installation.site.url, path)
        with requests.Session() as session:
            session.trust_env = False
            session.cookies.update(self.cookies)
            answer = session.request(method, url, headers=headers, timeout=90, **options)
        if token := answer.cookies.get("csrftoken"):
            self.cookies["csrftoken"] = token
        return answer

    def get(self, path):
        return self.request("GET", path)

    def form(self, path, field="csrfmiddlewaretoken"):
        return Form(self, self.get(path), field)

    def api(self, path, method="POST", files=None, **body):
        headers = {"Authorization": f"Bearer {self.token}"}
        return self.request(method, f"/api/v1{path}", headers, json=body or None, files=files)

    def submit(self, round, value="8.51"):
        """Send Alpha's results through the API."""
        body = {"measured": [{"measurand": str(round.point), "values": [value, value]}]}
        if round.has_points:
            results = [{"point": str(round.point), "value": value, "U": "1.4"}]
            body = {"results": results, "reported_as": "error", "calibration_date": "2024-09-10"}
        return self.api(f"{round.path}participations/{round.alpha}/submit/", **body)

    def typed_results(self, round, comments):
        """Type Alpha's results again with a comment, and give the form that confirms them."""
        form = self.form(f"{round.path}laboratories/{round.alpha}/type/", "comments")
        return Form(self, form.send(comments=comments), "seen")
