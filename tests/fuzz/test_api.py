"""Schemathesis on our own schema, against a server on loopback, finds no server error."""

import re
from copy import deepcopy
from functools import cache

import pytest
import requests
import schemathesis
from django.db import connection
from hypothesis import strategies as st
from schemathesis import GenerationMode

from tests.access.world import World
from tests.api.caller import schema
from tests.cast import run_jobs
from tests.fuzz import spoiling, stages
from tests.fuzz.bodies import FORMATS, blended, bodies_at_limits, sound_body, with_real_ids
from tests.fuzz.running import SCALE, fuzz, rolled_back
from tests.fuzz.server import serving

ROLES = ["participant", "organiser", "reference", "stranger"]
TOOLS = {"moisture": "moisture_", "ewv": "ewv_"}


@cache
def operations():
    for name, strategy in FORMATS.items():
        schemathesis.openapi.format(name, strategy)
    loaded = schemathesis.openapi.from_dict(deepcopy(schema()))
    loaded.config.generation.update(with_security_parameters=False)
    return [each.ok() for each in loaded.get_all_operations()]


def _path_ids(operation, ids):
    """None if the stage has not all that the address needs."""
    prefix = TOOLS.get(operation.path.split("/")[3], "")
    names = re.findall(r"\{(\w+)\}", operation.path)
    found = {name: ids.get(prefix + name, ids.get(name)) for name in names}
    return {name: str(id) for name, id in found.items()} if all(found.values()) else None


def _case(operation, path, body):
    return operation.Case(path_parameters=path, **({} if body is None else {"body": body}))


class Fuzzer:
    def __init__(self, world, url, raised, session):
        self.world, self.url, self.raised, self.session = world, url, raised, session
        self.faults, self.statuses = [], []

    def send(self, case, role):
        self.raised.clear()
        token = {"Authorization": f"Bearer {self.world.tokens[role]}"}
        with rolled_back():
            answer = case.call(self.url, self.session, token, timeout=300, allow_redirects=False)
            if self.raised:
                raise self.raised[0]
            assert answer.status_code < 500
            if answer.status_code < 300:
                run_jobs()
        return answer

    def find_role(self, operation, path, body):
        """Give the first role that is let in, and whether the stage allows the request."""
        for role in ROLES:
            answer = self.send(_case(operation, path, body), role)
            if answer.status_code not in (401, 403, 404):
                return role, answer.status_code < 300
        return None, False

    def generate(self, operation, path, sound, role, ids):
        def check(example):
            (how, case), random = example
            if how == "generated":
                case.body = with_real_ids(case.body, ids)
            else:
                body = blended(sound, case.body, random) if how == "blended" else case
                case = _case(operation, path, with_real_ids(body, ids))
            self.statuses.append(self.send(case, role).status_code)

        fixed = {"path_parameters": path, "headers": {}, "cookies": {}}
        valid = operation.as_strategy(**fixed)
        invalid = operation.as_strategy(GenerationMode.NEGATIVE, **fixed)
        ways = [st.tuples(st.just("generated"), valid | invalid)]
        if sound is not None:
            ways = [st.tuples(st.just("blended"), valid)] * 3 + ways
        if sound and not any(isinstance(each, bytes) for each in sound.values()):
            ways.append(st.tuples(st.just("spoilt"), spoiling.spoilt_json(sound)))
        drawn = st.sampled_from(range(len(ways))).flatmap(ways.__getitem__)
        try:
            fuzz(
                check, st.tuples(drawn, st.randoms(use_true_random=True)), 1 if sound is None else 2
            )
        except AssertionError as faults:
            self.faults.append(f"{operation.label} as {role}: {faults}")

    def try_limits(self, operation, path, sound, role):
        for body in bodies_at_limits(operation.definition.raw, sound):
            try:
                self.send(_case(operation, path, body), role)
            except Exception as error:
                self.faults.append(f"{operation.label} as {role}: {body} raised {error!r}")

    def run(self, steps, chosen):
        """Fuzz each operation at the first stage that allows it, or else at the last."""
        allowed, let_in = set(), set()
        for stage, known in steps:
            run_jobs()
            for operation in chosen:
                is_of_stock = "/stock/" in operation.path  # which has points of its own
                ids = known | {"point_id": known["stock_point_id"]} if is_of_stock else known
                path = _path_ids(operation, ids)
                is_read = operation.method == "get"
                # There is little to read in a round until its results are in.
                is_early = is_read and stage not in stages.WITH_RESULTS
                if operation.label in allowed or path is None or is_early:
                    continue
                sound = with_real_ids(sound_body(operation.definition.raw, ids), ids)
                role, is_allowed = self.find_role(operation, path, sound)
                allowed |= {operation.label} if is_allowed else set()
                let_in |= {operation.label} if role else set()
                has_input = sound is not None or len(operation.query) > 2  # besides paging
                if role and (is_allowed or stage == "amended") and (has_input or SCALE > 1):
                    self.generate(operation, path, sound, role, ids)
                # SQLite would store a value that is too large for its column.
                if is_allowed and sound is not None and connection.vendor == "postgresql":
                    self.try_limits(operation, path, sound, role)
        return allowed, let_in


def _is_of_measurands(operation):
    return re.search("/(scoring|items|given-values|studies)/|{measurand_id}", operation.path)


def _is_of_either(operation):
    if "/preliminary/" in operation.path:  # which a round of samples does not give
        return False
    return re.search(r"/(submit|upload|confirm|copy|reports)/|\{upload_id|form\.x", operation.path)


@pytest.mark.parametrize("family", ["points", "measurands"])
def test_no_request_gives_a_server_error(db, family):
    if family == "points":
        chosen = [each for each in operations() if not _is_of_measurands(each)]
    else:
        in_rounds = [each for each in operations() if "{round_id}" in each.path]
        chosen = [each for each in in_rounds if _is_of_measurands(each) or _is_of_either(each)]
    world = World()
    with serving() as (url, raised), requests.Session() as session:
        session.trust_env = False  # no proxy
        fuzzer = Fuzzer(world, url, raised, session)
        allowed, let_in = fuzzer.run(getattr(stages, f"with_{family}")(world), chosen)

    labels = {each.label for each in chosen}
    statuses = fuzzer.statuses
    accepted = sum(status < 300 for status in statuses)
    print(f"{len(labels)} operations, {len(let_in)} let in, {len(allowed)} carried out")
    print(f"{len(statuses)} generated requests, {accepted} accepted")
    if fuzzer.faults:
        pytest.fail("\n\n".join(fuzzer.faults), pytrace=False)
    assert len(let_in) >= 0.95 * len(labels), sorted(labels - let_in)
    assert len(allowed) >= 0.9 * len(labels), sorted(labels - allowed)
    assert accepted >= 0.25 * len(statuses) > 0
