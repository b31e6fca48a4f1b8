"""The part of the walk that is quick enough for `make test`: the refusals in one round."""

from tests.access.measurands import is_of_measurands
from tests.access.rules import LET_IN, RULES
from tests.access.visits import VISIT_RULES
from tests.access.walk import Walk, routes
from tests.access.world import Play, World


def test_a_participant_and_outsiders_are_refused_wherever_the_rules_say(db):
    world = World()
    plain, play = Play(world, "plain", "mean", lead=4), Play(world, "dated", "linear", lead=7)
    plain.issue_draft()
    plain.publish_final()
    walk = Walk(world)
    play.issue_draft()
    for route in routes():
        if route.name not in RULES or is_of_measurands(route) or "loop_id" in route.ids:
            continue
        if route.name in VISIT_RULES:
            continue
        if "preliminary_id" in route.ids:
            continue
        for method, who in RULES[route.name].methods.items():
            for role in ("participant", "other_participant", "other_organiser", "visitor"):
                if who[role] != LET_IN:
                    walk.visit("after the draft", play, route, method, role, who[role])
    wrong = [str(each) for each in walk.visits if each.outcome != each.expected or each.written]
    assert len(walk.visits) > 500 and not wrong, "\n".join(wrong)
