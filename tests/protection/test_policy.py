import re
from pathlib import Path

import pytest
from django.conf import settings
from django.test import Client

ADDRESSES = ["/", "/auth/login/", "/nothing/", "/api/v1/me/", "/api/docs/", "/healthz"]


@pytest.mark.parametrize("address", [*ADDRESSES, "/static/ringtrial/mark.svg"])
def test_every_kind_of_response_allows_only_the_site_itself(db, client, address):
    policy = client.get(address)["Content-Security-Policy"]
    sources = {name: allowed for name, *allowed in map(str.split, policy.split(";"))}
    assert sources.pop("img-src") == ["'self'", "data:"]
    assert sources["default-src"] == sources["frame-ancestors"] == ["'none'"]
    assert {each for allowed in sources.values() for each in allowed} == {"'self'", "'none'"}


def test_a_server_error_has_the_policy_too(db, monkeypatch):
    monkeypatch.setattr("ringtrial.views.is_set_up", lambda: 1 / 0)
    answer = Client(raise_request_exception=False).get("/")
    assert answer.status_code == 500 and "script-src 'self'" in answer["Content-Security-Policy"]


def test_no_template_has_an_inline_script_or_style():
    inline = re.compile(r"<style|<script(?![^>]* src=)|<[a-z][^<>]*\s(style|on[a-z]+|hx-on\S*)=")
    templates = list(Path(settings.TEMPLATES[0]["DIRS"][0]).rglob("*.html"))
    texts = {path: re.sub("{%.*?%}", "", path.read_text(encoding="utf-8")) for path in templates}
    assert texts and not [path for path, text in texts.items() if inline.search(text)]
