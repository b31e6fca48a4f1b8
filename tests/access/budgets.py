from budgets.general.actions import create_budget
from budgets.general.file import from_json
from tests.access.rules import ANYONE, RULES, SIGNED_IN, button, methods, only, page

# Not even the staff of a round that the laboratory is on.
ITS_MEMBERS = only("participant", forbidden=[])

RULES |= {
    "budgets:list": page(SIGNED_IN),
    "budgets:method": page(ANYONE),
    "budgets:new": page(SIGNED_IN, data={"model": "y = x"}),
    "budgets:preview": button(SIGNED_IN, data={"model": "y = x"}),
    "budgets:budget": page(ITS_MEMBERS),
    "budgets:edit": page(ITS_MEMBERS, data={"model": "y = x", "edition": 0}),
    "budgets:units": page(ITS_MEMBERS, data={}),
    "budgets:progress": page(ITS_MEMBERS),
    "budgets:retry": button(ITS_MEMBERS),
    "budgets:copy": button(ITS_MEMBERS),
    "budgets:delete": button(ITS_MEMBERS),
    "budgets:pdf": page(ITS_MEMBERS),
    "budgets:xlsx": page(ITS_MEMBERS),
    "budgets:json": page(ITS_MEMBERS),
    "api:budgets": methods(get=SIGNED_IN, post=SIGNED_IN),
    "api:budget": methods(get=ITS_MEMBERS, patch=ITS_MEMBERS, delete=ITS_MEMBERS),
    "api:budget-results": methods(get=ITS_MEMBERS),
    "api:retry-budget": methods(post=ITS_MEMBERS),
    "api:budget-pdf": methods(get=ITS_MEMBERS),
    "api:budget-xlsx": methods(get=ITS_MEMBERS),
}


def enrich(play, moment):
    if moment != "enrolled":
        return
    owner = play.world.people["participant"]
    title, about = (play.words(f"budget's {what}", {"participant"}) for what in ("title", "input"))
    # At 95 %, k = 1.96 would be taken for a secret En that begins with 1.9.
    inputs = {"x": {"value": "300", "u": "30", "description": about}}
    file = from_json(
        {"title": title, "model": "3 * x", "inputs": inputs, "trials": 1000, "probability": 0.99}
    )
    play.ids["budget_id"] = create_budget(owner.user, owner.organisation, file).id
