"""Shorthands for what a laboratory gets after a round."""

from decimal import Decimal

from ilc.follow_up.cmc import state_cmc
from ilc.issuing.amendments import open_amendment
from tests.access.reading import text_of


def read(response):
    """The text of a page or a file, with single spaces."""
    assert response.status_code == 200
    return " ".join(text_of(response.getvalue())[1].split())


def state(scene, person, cmc, by=None, reason=""):
    by_point = {scene.points[point]: Decimal(U) for point, U in cmc.items()}
    state_cmc((by or person).on(scene.round), person.participation, by_point, reason)


def finish(scene):
    scene.draft()
    return scene.final()


def amend(scene, person, results):
    """Issue another final report, with a laboratory's results corrected."""
    open_amendment(scene.staff, "A result was wrong.")
    scene.submit(person, results, by=scene.evaluator, reason="A slip in copying.")
    return scene.final()
