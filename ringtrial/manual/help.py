"""Which part of the manual each page of the site links to."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from ringtrial.manual.pages import CONTENTS

# By the module of the page's view, or the nearest package above it.
BY_MODULE = {
    "accounts": "security",
    "accounts.editions": "editions",
    "accounts.mail_views": "mail",
    "allauth": "security",
    "budgets.daily": "moisture",
    "budgets.ewv": "ewv",
    "budgets.general": "budgets",
    "budgets.moisture": "moisture",
    "calibration": "curves",
    "drf_spectacular": "api",
    "ilc.annexes": "documents",
    "ilc.certificates": "evaluator",
    "ilc.check_requests": "evaluator",
    "ilc.circulation": "circulation",
    "ilc.enrolment": "organiser",
    "ilc.enrolment.pilot_views": "key-comparisons",
    "ilc.evaluation": "evaluator",
    "ilc.evaluation.drift": "drift",
    "ilc.evidence": "reports",
    "ilc.feedback": "messages",
    "ilc.follow_up": "follow-up",
    "ilc.history": "organiser",
    "ilc.issuing": "reports",
    "ilc.messages": "messages",
    "ilc.orders": "customers",
    "ilc.overview": "organiser",
    "ilc.planning": "organiser",
    "ilc.planning.catalogue_views": "participant",
    "ilc.preliminary": "reports",
    "ilc.references": "reference-laboratory",
    "ilc.references.replacements": "drift",
    "ilc.results": "participant",
    "ilc.round_documents": "documents",
    "ilc.rounds": "organiser",
    "ilc.rounds.audit": "records",
    "ilc.shipping": "customers",
    "ilc.studies": "proficiency",
    "provider": "customers",
    "provider.audit": "records",
    "provider.bilaterals": "stock",
    "provider.cases": "messages",
    "provider.feedback": "messages",
    "provider.standing_texts": "reports",
    "provider.stock": "stock",
    "ringtrial": CONTENTS,
    "ringtrial.validation": "validation",
}
# Pages whose part is not their neighbours'.
BY_ROUTE = {
    "accounts:remembered-columns": "files",
    "accounts:setup": "tutorial",
    "accounts:tokens": "api",
}


def part_for(route: str, view: Callable[..., Any]) -> str:
    """Give a page's name, perhaps with `#anchor`, or nothing for a view that is not listed."""
    inner = inspect.unwrap(view)
    module = (inner.func if isinstance(inner, partial) else view).__module__
    while module and module not in BY_MODULE:
        module = module.rpartition(".")[0]
    return BY_ROUTE.get(route) or BY_MODULE.get(module, "")
