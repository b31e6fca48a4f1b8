from datetime import date
from decimal import Decimal

from budgets.ewv import actions
from budgets.ewv.day import Row, Settings, Standard
from budgets.ewv.models import EwvSettings
from tests.access.rules import MEMBERS, RULES, SIGNED_IN, button, methods, page

_PAGES = ["ewv-day", "edit-ewv-day", "ewv-trace", "ewv-components", "ewv-pdf", "ewv-workbook"]
_IDS = {"ids": {"day_id": "ewv_day_id"}}

RULES |= {f"budgets:{name}": page(MEMBERS, **_IDS) for name in _PAGES} | {
    "budgets:ewv": page(SIGNED_IN),
    "budgets:ewv-results-csv": page(SIGNED_IN),
    "budgets:ewv-results-workbook": page(SIGNED_IN),
    "api:ewv-results-csv": methods(get=SIGNED_IN),
    "api:ewv-results-workbook": methods(get=SIGNED_IN),
    "budgets:new-ewv-day": page(SIGNED_IN),
    "budgets:ewv-settings": page(MEMBERS),
    "budgets:ewv-kept-settings": page(MEMBERS),
    "budgets:recalculate-ewv": button(MEMBERS, **_IDS),
    "budgets:delete-ewv-day": button(MEMBERS, **_IDS),
    "api:ewv-settings": methods(get=MEMBERS, put=MEMBERS),
    "api:ewv-days": methods(get=SIGNED_IN, post=SIGNED_IN),
    "api:upload-ewv": methods(post=SIGNED_IN),
    "api:ewv-day": methods(get=MEMBERS, patch=MEMBERS, delete=MEMBERS, **_IDS),
    "api:ewv-trace": methods(post=MEMBERS, **_IDS),
    "api:recalculate-ewv": methods(post=MEMBERS, **_IDS),
    "api:ewv-pdf": methods(get=MEMBERS, **_IDS),
    "api:ewv-workbook": methods(get=MEMBERS, **_IDS),
}


def enrich(play, moment):
    """Give the provider a standard of its own, and a day that uses it."""
    if moment != "enrolled":
        return
    person, members = play.world.people["organiser"], {"organiser", "colleague"}
    whose = person.user, person.organisation
    name = play.words("water standard", members)
    standard = Standard(name=name, content=Decimal(1), U=Decimal("0.03"))
    actions.save_settings(*whose, Settings(standards=(standard,)))
    rows = [
        Row("tare", water_ug="10"),
        Row("standard", name, "0.1", water_ug="1010"),
        Row("sample", play.words("wet solid", members), "0.1", water_ug="510"),
    ]
    day = actions.create_day(*whose, play.words("vapour day", members), date(2025, 3, 3), rows)
    play.ids |= {"ewv_day_id": day.id, "settings_id": EwvSettings.objects.get().id}
