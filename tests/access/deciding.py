from ilc.evaluation.method_choice.live import PLOTS
from tests.access.rules import RULES, STAFF, methods, page

RULES |= {
    "ilc:measurand": page(STAFF),
    "ilc:leave-out": page(STAFF),
    "ilc:take-back": page(STAFF),
    "ilc:withdraw-measurand": page(STAFF),
    "ilc:restore-measurand": page(STAFF),
    "ilc:consensus-check": page(STAFF),
    "api:measurand-withdrawal": methods(post=STAFF, delete=STAFF),
    "api:consensus-check": methods(post=STAFF),
    "api:assigned-values": methods(get=STAFF, patch=STAFF),
    "api:left-out": methods(post=STAFF, delete=STAFF),
    **{f"api:{name}-plot": methods(get=STAFF) for name in PLOTS},
}
