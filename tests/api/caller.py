"""A script's view of the API. Every exchange is held against the published schema."""

import json
import re
from functools import cache

from django.test import Client
from drf_spectacular.generators import SchemaGenerator
from jsonschema import Draft202012Validator, FormatChecker

from accounts.tokens import issue_token

ROOT = "/api/v1/"


@cache
def schema():
    return SchemaGenerator().get_schema(public=True)


def _exact(node):
    """Turn OpenAPI 3.0 into JSON Schema, and allow no key that it does not list."""
    if isinstance(node, list):
        return [_exact(each) for each in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        return _exact(schema()["components"]["schemas"][node["$ref"].rpartition("/")[2]])
    exact = {key: _exact(value) for key, value in node.items()}
    if "properties" in exact:
        exact["additionalProperties"] = False
    return {"anyOf": [exact, {"type": "null"}]} if exact.pop("nullable", False) else exact


@cache
def _validator(described):
    return Draft202012Validator(_exact(json.loads(described)), format_checker=FormatChecker())


def _check(value, described):
    _validator(json.dumps(described)).validate(value)


@cache
def _pattern(address):
    address = address.replace("{annex_number}", r"\d+")
    return re.compile(re.sub(r"\{\w+_id\}", "[0-9a-f-]{36}", address).replace("{token}", "[^/]+"))


def operation_at(method, path):
    for address, operations in schema()["paths"].items():
        if _pattern(address).fullmatch(path.partition("?")[0]):
            return operations.get(method.lower())
    return None


def check_response(method, path, response):
    described = operation_at(method, path)["responses"][str(response.status_code)]
    media_type = response.get("Content-Type", "").partition(";")[0]
    if "content" not in described:
        assert not response.content
    elif media_type == "application/json":
        _check(response.json(), described["content"][media_type]["schema"])
    else:
        assert {media_type, "*/*"} & set(described["content"])


class Caller:
    """Paths are taken from `base` on, unless they begin with a slash."""

    def __init__(self, user=None, base=""):
        headers = {"Authorization": f"Bearer {issue_token(user, 'test')}"} if user else {}
        self.client = Client(enforce_csrf_checks=True, headers=headers)
        self.base = base

    def _path(self, path):
        return ROOT + (path[1:] if path.startswith("/") else self.base + path)

    def _answer(self, method, path, response, expect):
        check_response(method, path, response)
        is_json = response.get("Content-Type") == "application/json"
        answer = response.json() if is_json else response.getvalue()
        assert response.status_code in ([expect] if expect else [200, 201, 204]), answer
        return answer

    def send(self, method, path, body=None, expect=None):
        """`body` may be JSON as text, for what `json.dumps` would not write."""
        path = self._path(path)
        text = body if isinstance(body, str | bytes) else "" if body is None else json.dumps(body)
        response = self.client.generic(method, path, text, "application/json")
        if text and response.status_code < 300 and json.loads(text):
            described = operation_at(method, path)["requestBody"]["content"]["application/json"]
            _check(json.loads(text), described["schema"])
        return self._answer(method, path, response, expect)

    def get(self, path, expect=None):
        return self.send("GET", path, None, expect)

    def post(self, path, body=None, expect=None):
        return self.send("POST", path, body, expect)

    def patch(self, path, body, expect=None):
        return self.send("PATCH", path, body, expect)

    def delete(self, path, expect=None):
        return self.send("DELETE", path, None, expect)

    def upload(self, path, expect=None, **parts):
        path = self._path(path)
        return self._answer("POST", path, self.client.post(path, parts), expect)

    def all(self, path):
        rows = []
        while path:
            page = self.get(path)
            rows += page["results"]
            path = page["next"] and "/" + page["next"].partition(ROOT)[2]
        return rows

    def refused(self, method, path, body):
        """The places that a 400 names."""
        return self.send(method, path, body, expect=400)["fields"]
