from tests.access.rules import ON_ROUND, ORGANISER, RULES, methods, page

RULES |= {
    "ilc:scoring": page(ORGANISER),
    "ilc:measurands-workbook": page(ON_ROUND),
    "ilc:new-item": page(ORGANISER),
    "ilc:item": page(ORGANISER),
    "ilc:copy-item": page(ORGANISER),
    "ilc:remove-item": page(ORGANISER),
    "api:scoring": methods(get=ON_ROUND, patch=ORGANISER),
    "api:items": methods(get=ON_ROUND, post=ORGANISER),
    "api:item": methods(get=ON_ROUND, patch=ORGANISER, delete=ORGANISER),
}
