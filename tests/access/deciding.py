from ilc.evaluation.method_choice.live import PLOTS
from tests.access.rules import RULES, STAFF, methods, page

RULES |= {
    "ilc:measurand": page(STAFF),
    "ilc:leave-out": page(STAFF),
    "ilc:take-back": page(STAFF),
    "api:assigned-values": methods(get=STAFF, patch=STAFF),
    "api:left-out": methods(post=STAFF, delete=STAFF),
    **{f"api:{name}-plot": methods(get=STAFF) for name in PLOTS},
}
