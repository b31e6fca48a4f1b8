"""Two people open the same form, and both save."""

from functools import cache, partial
from types import SimpleNamespace

import pytest
from django.db import transaction

from accounts.models import Membership
from budgets.general.models import SavedBudget
from budgets.moisture.models import MoistureBatch
from calibration.models import Calibration
from ringtrial.demo.budgets import save_budgets
from ringtrial.demo.moisture import save_moisture
from ringtrial.demo.thermometers import save_thermometers
from tests.faults.rounds import new_round, person
from tests.faults.users import Form, User, at_once, is_accepted, words

pytestmark = pytest.mark.processes

TEXTS, NUMBERS = ("First words", "Second words"), ("3", "4")
REASON = {"reason": "A slip."}
# The round, the page, a field with what each types into it, and what else is needed.
PAGES = {
    "plan": ("points", "published", "plan/edit/", "conditions", TEXTS, {}),
    "artefact": ("points", "published", "plan/artefacts/{artefact}/", "make", TEXTS, {}),
    "calibration": (
        "points",
        "circulated",
        "reference/{artefact}/opening/",
        "certificate",
        TEXTS,
        REASON,
    ),
    "schedule": ("points", "scheduled", "schedule/edit/", "transit_days", NUMBERS, {}),
    "CMC": ("points", "circulated", "follow-up/{alpha}/cmc/", "cmc_{point}", NUMBERS, REASON),
    "organisation": ("points", "published", "/organisations/{provider}/", "address", TEXTS, {}),
    "scoring": ("measurands", "planned", "plan/scoring/", "replicates", NUMBERS, {}),
    "item": ("measurands", "planned", "plan/items/{artefact}/", "description", TEXTS, {}),
    "rule": (
        "measurands",
        "circulated",
        "evaluation/measurands/{point}/",
        "reason",
        TEXTS,
        {"method": "median"},
    ),
}


def is_saved(user, path, field, text):
    if field == "reason":  # its form starts empty, since each change needs a reason of its own
        return f"<dd>{text}</dd>" in user.get(path).text
    return user.form(path, field)[field] == text


def both_save(site, path, field, typed, **more):
    """Give the page that the second saver gets, its form, and what the first one typed."""
    forms = [User(site, name).form(path, field) for name in ("organiser", "first-colleague")]
    saves = [partial(f.send, **{field: text}, **more) for f, text in zip(forms, typed, strict=True)]
    answers = at_once(*saves)
    [second] = [n for n, answer in enumerate(answers) if not is_accepted(answer)]
    user = forms[second].user
    kept = Form(user, answers[second], field)
    assert kept[field] == typed[second]
    assert is_saved(user, path, field, typed[1 - second])
    return words(answers[second]), kept, typed[1 - second]


@pytest.mark.parametrize("name", PAGES)
def test_the_second_saver_is_shown_the_change_keeps_their_own_and_may_then_save(site, name):
    family, stage, path, field, typed, more = PAGES[name]
    round = site.inside(new_round, family, stage)
    path, field = (text.format(**vars(round)) for text in (path, field))
    path = path if path.startswith("/") else round.path + path
    page, kept, theirs = both_save(site, path, field, typed, **more)
    assert "since you opened it" in page and f"is now: {theirs}" in page
    assert is_accepted(kept.send(**more))
    assert is_saved(kept.user, path, field, kept[field])


@cache
@transaction.atomic
def saved_work():
    organiser = person("organiser", "First Provider", True, is_site_administrator=True)
    checker = person("checker").user
    Membership.objects.create(user=checker, organisation=organiser.organisation)
    cast = SimpleNamespace(laboratories=[organiser], colleague=checker)
    for save in (save_budgets, save_moisture, save_thermometers):
        save(cast)
    curve = Calibration.objects.first()
    return {
        "budget": f"/budgets/{SavedBudget.objects.first().id}/edit/",
        "batch": f"/moisture/batches/{MoistureBatch.objects.first().id}/edit/",
        "instrument": f"/instruments/{curve.instrument_id}/edit/",
        "curve": f"/curves/{curve.id}/edit/",
    }


@pytest.mark.parametrize("name", ["budget", "batch", "instrument", "curve"])
def test_the_second_saver_of_an_organisations_work_is_told_and_keeps_their_own(site, name):
    site.inside(new_round, stage="published")
    page, _kept, _theirs = both_save(site, site.inside(saved_work)[name], "title", TEXTS)
    assert "has saved this since you opened it" in page
