"""Ask for routes as each role, and note what came of it. Every request is rolled back."""

import re
from dataclasses import dataclass
from functools import cache
from random import Random
from urllib.parse import urlencode

from django.conf import settings
from django.core import mail
from django.db import connection, transaction
from django.test import Client, override_settings
from django.urls import URLResolver, get_resolver, reverse

from accounts.mail import body_of
from jobs.models import Job
from tests.access.reading import text_of
from tests.access.rules import ANYONE, FORBIDDEN, HIDDEN, LET_IN, ROLES, RULES, SIGN_IN

METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"]
_WRITE = re.compile(r'(?:INSERT(?: OR IGNORE)? INTO|UPDATE|DELETE FROM) "(\w+)"')


@dataclass(frozen=True)
class Route:
    name: str
    ids: tuple
    view_class: type | None
    module: str
    view: object = None

    @property
    def is_api(self):
        return self.name.startswith("api:") and self.view_class is not None

    def takes(self, method):
        view, name = self.view_class, method.lower()
        handler = "get" if name == "head" else name
        return view is None or (name in view.http_method_names and hasattr(view, handler))


def _routes(patterns, prefix="", ids=()):
    for each in patterns:
        all_ids = (*ids, *each.pattern.regex.groupindex)
        if isinstance(each, URLResolver):
            inner = f"{prefix}{each.namespace}:" if each.namespace else prefix
            yield from _routes(each.url_patterns, inner, all_ids)
        else:
            name = prefix + (each.name or f"unnamed {each.pattern}")
            view_class = getattr(each.callback, "view_class", None)
            handles = [op.handle for op in getattr(view_class, "operations", {}).values()]
            module = [*handles, each.callback][0].__module__
            yield Route(name, all_ids, view_class, module, each.callback)


@cache
def routes():
    return list(_routes(get_resolver().url_patterns))


@dataclass(frozen=True)
class Visit:
    stage: str
    round: str
    route: str
    method: str
    role: str
    expected: str | None  # None where the rule does not name the method
    outcome: str
    written: frozenset  # tables
    format: str
    text: str

    def __str__(self):
        return f"{self.method} {self.route} as {self.role}, {self.stage}: {self.outcome}"


def _outcome(response):
    status = response.status_code
    if status == 302 and response["Location"].startswith(reverse("account_login")):
        return SIGN_IN
    # What is refused for its content or for the round's stage has got past the door.
    if status in (200, 201, 204, 302, 400, 409):
        return LET_IN
    return {401: SIGN_IN, 403: FORBIDDEN, 404: HIDDEN}.get(status, str(status))


class Walk:
    def __init__(self, world):
        self.world = world
        # The schema is twice as slow to write as YAML.
        accepted = {"Accept": "application/json, text/html"}
        self.client = Client(raise_request_exception=False, headers=accepted)
        self.visits, self.mails, self.exchanges = [], [], []
        self._roles = {person.user.email: role for role, person in world.people.items()}

    def read_mail(self):
        for message in mail.outbox:
            self.mails += [(self._roles[to], message.subject + message.body) for to in message.to]
        mail.outbox.clear()

    def _send(self, route, method, path, role, expected):
        self.client.cookies.clear()
        if route.is_api:
            token = self.world.tokens.get(role)
            headers = {"Authorization": f"Bearer {token}"} if token else {}
            # Whoever is refused must be so before the body is looked at.
            body = "" if expected == LET_IN else "{not JSON"
            kind = "application/json"
            if method == "POST" and route.view_class.operations["post"].is_upload:
                kind = "multipart/form-data; boundary=none"
            return self.client.generic(method, path, body, kind, headers=headers)
        if role in self.world.sessions:
            self.client.cookies[settings.SESSION_COOKIE_NAME] = self.world.sessions[role]
        form = urlencode(RULES[route.name].data)
        return self.client.generic(method, path, form, "application/x-www-form-urlencoded")

    def visit(self, stage, play, route, method, role, expected, ids=None):
        ids, names = ids or play.ids, RULES[route.name].ids
        path = reverse(route.name, kwargs={id: ids[names.get(id, id)] for id in route.ids})
        written = set()

        def watch(execute, sql, *more):
            written.update(_WRITE.findall(sql))
            return execute(sql, *more)

        # The page of the mail server changes settings, which are put back like the rows.
        with transaction.atomic(), override_settings():
            with connection.execute_wrapper(watch):
                response = self._send(route, method, path, role, expected)
            if Job._meta.db_table in written:
                for job in Job.objects.filter(kind="accounts.send_mail", status="queued"):
                    self.mails.append(
                        (self._roles[job.subject], job.payload["title"] + body_of(job))
                    )
            transaction.set_rollback(True)
        format, text = text_of(response.getvalue())
        # A response may repeat the address that was asked for.
        text = " ".join([text, *response.headers.values()]).replace(path, "")
        if route.name.startswith("validation"):  # its published figures match a score by chance
            text = re.sub(r"\d+\.\d+", "", text)
        outcome, written = _outcome(response), frozenset(written - {"django_session"})
        self.visits.append(
            Visit(
                stage, play.name, route.name, method, role, expected, outcome, written, format, text
            )
        )
        if expected and route.is_api:
            response.context = response.templates = None
            self.exchanges.append((method, path, response))

    def by_the_rules(self, stage, play, chosen, roles=ROLES, is_public=False):
        for route in chosen:
            rule = RULES[route.name]
            for method, who in rule.methods.items():
                opened = is_public and rule.is_report and method != "PATCH"
                for role in roles:
                    self.visit(stage, play, route, method, role, (ANYONE if opened else who)[role])

    def for_what_they_can_fetch(self, stage, play, chosen, roles):
        """Every GET, and the changes that a role may make, whose answers show something too."""
        for route in chosen:
            for method, who in RULES[route.name].methods.items():
                for role in roles:
                    if method == "GET" or (route.is_api and who[role] == LET_IN):
                        self.visit(stage, play, route, method, role, who[role])

    def with_other_methods(self, stage, play, chosen):
        """A plain view takes any method. Try each on each route, as a role drawn by lot."""
        for route in chosen:
            stated, lot = RULES[route.name].methods, Random(route.name)
            for method in (each for each in METHODS if each not in stated and route.takes(each)):
                # Following a link must not press a button, least of all for one who may press it.
                pressing = [r for r in ROLES if stated.get("POST", ANYONE)[r] == LET_IN]
                role = pressing[0] if method == "GET" else lot.choice(ROLES)
                self.visit(stage, play, route, method, role, None)

    def with_foreign_ids(self, stage, play, ids, chosen):
        """Whoever could use the route with the right ids is now told of nothing."""
        for route in chosen:
            for method, who in RULES[route.name].methods.items():
                for role in ROLES:
                    if who[role] == LET_IN:
                        self.visit(stage, play, route, method, role, HIDDEN, ids)
                    elif role == "visitor":
                        self.visit(stage, play, route, method, role, SIGN_IN, ids)
