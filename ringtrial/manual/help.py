"""Which part of the manual each page of the site links to."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from ringtrial.manual.pages import CONTENTS

# By the module of the page's view, or the nearest package above it.
BY_MODULE = {
    "accounts": "security#members-and-teams",
    "accounts.editions": "editions",
    "accounts.mail_views": "mail",
    "allauth": "security#links-tokens-and-passwords",
    "allauth.mfa": "security#two-factor-sign-in",
    "budgets.daily": "moisture",
    "budgets.ewv": "ewv",
    "budgets.general": "budgets",
    "budgets.moisture": "moisture",
    "calibration": "curves",
    "drf_spectacular": "api",
    "ilc.annexes": "documents#add-an-annex",
    "ilc.certificates": "evaluator#check-the-certificates",
    "ilc.check_requests": "evaluator#ask-a-laboratory-to-check",
    "ilc.circulation": "circulation",
    "ilc.circulation.loop_views": "circulation#loops",
    "ilc.circulation.stop_views": "circulation#receive-and-send-the-parcel",
    "ilc.circulation.visit_views": "circulation#an-item-that-stays-put",
    "ilc.enrolment": "organiser#publish-and-admit-laboratories",
    "ilc.enrolment.disclosure": "organiser#choose-the-disclosure",
    "ilc.enrolment.pilot_views": "key-comparisons",
    "ilc.evaluation": "evaluator",
    "ilc.evaluation.drift": "drift",
    "ilc.evaluation.method_choice": "evaluator#decide-on-a-point-or-measurand",
    "ilc.evidence": "reports#check-a-copy-of-a-report",
    "ilc.feedback": "messages#read-the-feedback",
    "ilc.follow_up": "follow-up",
    "ilc.follow_up.budget_views": "follow-up#review-your-budget-after-a-fail",
    "ilc.follow_up.entered": "laboratory-record",
    "ilc.follow_up.kept_views": "follow-up#state-your-cmc",
    "ilc.follow_up.plan": "laboratory-record#keep-a-participation-plan",
    "ilc.history": "organiser#import-a-past-round",
    "ilc.issuing": "reports",
    "ilc.issuing.amendment_views": "reports#amend-a-final-report",
    "ilc.issuing.section_views": "reports#add-move-or-hide-sections",
    "ilc.messages": "messages",
    "ilc.orders": "customers#charge-a-fee",
    "ilc.overview": CONTENTS,
    "ilc.planning": "organiser#plan-a-round",
    "ilc.planning.catalogue_views": "participant#join-a-round",
    "ilc.preliminary": "reports#give-preliminary-reports",
    "ilc.quick": "quick-comparison",
    "ilc.references": "reference-laboratory",
    "ilc.references.replacements": "drift#replace-a-broken-artefact",
    "ilc.results": "participant#report-your-results",
    "ilc.round_documents": "documents",
    "ilc.rounds": "organiser",
    "ilc.rounds.audit": "records#the-audit-chain",
    "ilc.shipping": "customers#print-shipping-papers",
    "ilc.studies": "proficiency#test-homogeneity-and-stability",
    "provider": "customers",
    "provider.audit": "records#the-audit-chain",
    "provider.bilaterals": "stock#run-a-bilateral",
    "provider.cases": "messages#handle-a-case",
    "provider.feedback": "messages#read-the-feedback",
    "provider.standing_texts": "reports",
    "provider.stock": "stock",
    "ringtrial": CONTENTS,
    "ringtrial.validation": "validation",
}
# Pages whose part is not their neighbours'.
BY_ROUTE = {
    "accounts:checklist": "running#the-first-account",
    "accounts:remembered-columns": "files",
    "accounts:setup": "tutorial",
    "accounts:tokens": "api",
    "ilc:add-stop": "circulation#change-the-schedule",
    "ilc:attachments": "documents#collect-a-file-from-each-laboratory",
    "ilc:cancel": "round-rules#stages",
    "ilc:certificate": "participant#send-your-certificate",
    "ilc:check-request": "participant#answer-a-request-to-check",
    "ilc:cmc": "follow-up#state-your-cmc",
    "ilc:delay": "circulation#change-the-schedule",
    "ilc:deviations": "drift#show-or-hide-the-deviations",
    "ilc:drop-stop": "circulation#change-the-schedule",
    "ilc:end": "organiser#run-the-round",
    "ilc:exclude": "evaluator#check-the-results",
    "ilc:give-certified": "proficiency#enter-a-certified-value",
    "ilc:issue-draft": "reports#issue-the-draft",
    "ilc:issue-final": "reports#authorise-the-final-report",
    "ilc:make-public": "reports#authorise-the-final-report",
    "ilc:make-star": "circulation#change-the-schedule",
    "ilc:methods": "drift#change-the-allowance-for-drift",
    "ilc:publish": "organiser#publish-and-admit-laboratories",
    "ilc:recall": "drift#recall-the-artefact",
    "ilc:resume": "organiser#take-back-a-mistake",
    "ilc:scoring": "assigned-values",
    "ilc:start": "organiser#run-the-round",
    "ilc:take-back-recall": "organiser#take-back-a-mistake",
    "ilc:take-back-reference": "organiser#take-back-a-mistake",
    "ilc:team": "organiser#plan-a-round",
    "ilc:undo-record": "organiser#take-back-a-mistake",
    "provider:appeal": "messages#complain-or-appeal",
    "provider:complain": "messages#complain-or-appeal",
    "provider:take-from-stock": "stock#use-it-in-a-round",
}
# Pages that a round's staff share with the laboratories, but use for another task.
FOR_STAFF = {
    "ilc:check-request": "evaluator#ask-a-laboratory-to-check",
    "ilc:certificate": "evaluator#check-the-certificates",
    "ilc:comments": "reports#issue-the-draft",
    "ilc:laboratory": "evaluator#check-the-results",
    "ilc:laboratory-scores": "evaluator#check-the-results",
    "ilc:round": "organiser",
}


def part_for(route: str, view: Callable[..., Any]) -> str:
    """Give a page's name, perhaps with `#anchor`, or nothing for a view that is not listed."""
    inner = inspect.unwrap(view)
    module = (inner.func if isinstance(inner, partial) else view).__module__
    while module and module not in BY_MODULE:
        module = module.rpartition(".")[0]
    return BY_ROUTE.get(route) or BY_MODULE.get(module, "")
