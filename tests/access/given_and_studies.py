from tests.access.rules import (
    ORGANISER,
    ORGANISER_AND_REFERENCE,
    RULES,
    STAFF,
    STAFF_AND_REFERENCE,
    methods,
    page,
)

# `given_id` is a value of the reference laboratory's: a certified one is hidden from it.
RULES |= {
    "ilc:given-values": page(STAFF_AND_REFERENCE),
    "ilc:given-values-workbook": page(STAFF_AND_REFERENCE),
    "ilc:give-certified": page(ORGANISER),
    "ilc:give-opening": page(ORGANISER_AND_REFERENCE),
    "ilc:give-closing": page(ORGANISER_AND_REFERENCE),
    "api:given-values": methods(get=STAFF_AND_REFERENCE, post=ORGANISER_AND_REFERENCE),
    "api:withdraw-given-value": methods(post=ORGANISER_AND_REFERENCE),
    "ilc:studies": page(STAFF),
    "ilc:upload-studies": page(STAFF),
    "ilc:studies-workbook": page(STAFF),
    "ilc:study-homogeneity": page(STAFF),
    "ilc:study-stability": page(STAFF),
    "ilc:withdraw-study": page(STAFF),
    "api:studies": methods(get=STAFF, post=STAFF),
    "api:study-outcomes": methods(get=STAFF),
    "api:withdraw-study": methods(post=STAFF),
}
