import pytest

from tests.access.rules import LET_IN, ROLES, RULES
from tests.access.walk import routes
from tests.api.caller import check_response

pytestmark = [pytest.mark.django_db, pytest.mark.xdist_group("walk")]


def test_every_route_has_one_rule_and_every_rule_its_route():
    names = [route.name for route in routes()]
    assert not set(names) - set(RULES), "Add a line to tests/access/rules.py."
    assert not set(RULES) - set(names), "These routes no longer exist."
    assert len(names) == len(set(names))


def test_a_rule_names_each_method_that_its_view_declares():
    for route in routes():
        if route.view_class and route.name in RULES:
            # Django's form views take PUT as another word for POST.
            asked = ["GET", "POST", "PATCH", "DELETE", *["PUT"] * route.is_api]
            declared = {method for method in asked if route.takes(method)}
            assert declared == set(RULES[route.name].methods), route.name


def test_every_role_is_met_on_every_route_as_the_rules_say(walk):
    ruled = [visit for visit in walk.visits if visit.expected]
    wrong = [f"{visit}, not {visit.expected}" for visit in ruled if visit.outcome != visit.expected]
    assert not wrong, "\n".join(wrong)
    assert {(v.route, v.method, v.role) for v in ruled} == {
        (name, method, role)
        for name, rule in RULES.items()
        for method in rule.methods
        for role in ROLES
    }


def _shows_too_much(visit):
    may_get = RULES[visit.route].methods.get("GET", {}).get(visit.role) == LET_IN
    lists_methods = (visit.method, visit.format) == ("OPTIONS", "empty")
    return visit.outcome == LET_IN and not (may_get or lists_methods)


def test_a_method_that_no_rule_names_shows_no_more_than_GET(walk):
    others = [visit for visit in walk.visits if not visit.expected]
    wrong = [str(visit) for visit in others if visit.outcome == "500" or _shows_too_much(visit)]
    assert others and not wrong, "\n".join(wrong)


def test_only_a_stated_change_by_someone_who_may_make_it_writes_anything(walk):
    writing = [visit for visit in walk.visits if visit.written]
    wrong = [f"{v} {set(v.written)}" for v in writing if v.method == "GET" or v.expected != LET_IN]
    assert writing and not wrong, "\n".join(wrong)


def test_every_answer_of_the_api_is_as_its_schema_says(walk):
    assert walk.exchanges
    for exchange in walk.exchanges:
        check_response(*exchange)
