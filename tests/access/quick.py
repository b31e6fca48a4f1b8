from documents.tables import read_pasted
from ilc.quick.reading import read_comparison
from ilc.quick.saved import create_comparison
from tests.access.rules import (
    MEMBERS,
    ON_ROUND,
    RULES,
    SIGNED_IN,
    STAFF,
    button,
    methods,
    only,
    page,
)

RULES |= {
    "ilc:quick": page(SIGNED_IN),
    "ilc:unsaved-quick-pdf": page(SIGNED_IN),
    "ilc:unsaved-quick-workbook": page(SIGNED_IN),
    "ilc:quick-comparison": page(MEMBERS),
    "ilc:edit-quick": page(MEMBERS),
    "ilc:quick-pdf": page(MEMBERS),
    "ilc:quick-workbook": page(MEMBERS),
    "ilc:delete-quick": button(MEMBERS),
    "ilc:quick-to-round": page(only("organiser", forbidden=["colleague"])),
    "api:quick-comparisons": methods(get=SIGNED_IN),
    "api:upload-quick": methods(post=SIGNED_IN),
    "api:quick-comparison": methods(get=MEMBERS, delete=MEMBERS),
    "api:quick-pdf": methods(get=MEMBERS),
    "api:quick-workbook": methods(get=MEMBERS),
    # A round's tidy table
    "ilc:evaluation-csv": page(STAFF),
    "api:evaluation-csv": methods(get=STAFF),
    "ilc:report-csv": page(ON_ROUND, is_report=True),
    "api:report-csv": methods(get=ON_ROUND, is_report=True),
}


def save_comparison(user, organisation, title, lab="C"):
    table = read_pasted(f"lab\tvalue\tU\nA\t1.0\t0.4\nB\t1.1\t0.4\n{lab}\t1.2\t0.4\n")
    return create_comparison(user, organisation, title, read_comparison(table, {}, [])[0])


def enrich(play, moment):
    """Give the provider a quick comparison with a laboratory that only its members know of."""
    if moment != "enrolled":
        return
    person, members = play.world.people["organiser"], {"organiser", "colleague"}
    title, lab = (play.words(what, members) for what in ("quick comparison", "compared laboratory"))
    play.ids["comparison_id"] = save_comparison(person.user, person.organisation, title, lab).id
