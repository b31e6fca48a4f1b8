"""Remember the roles that an organisation gives to headers, for its next table of that kind."""

from collections.abc import Collection, Iterable

from django.db.models import QuerySet
from django.utils import timezone

from accounts.models import Organisation, RememberedColumn, User
from documents.tables import Book, TableKind, header_key
from documents.tables.adjustments import Adjustments
from documents.tables.mapping import HeaderRow, find_header

_LONGEST_HEADER = 120  # a longer text is never taken for one
MOST_REMEMBERED = 300  # for each kind of table; those chosen longest ago give way


def remembered_by(organisation: Organisation) -> QuerySet[RememberedColumn]:
    return RememberedColumn.objects.filter(organisation=organisation)


def recall(organisation: Organisation | None, kind: TableKind, book: Book) -> dict[str, str]:
    """Give the remembered roles of this table's headers, and none that a preview would not show."""
    if not (organisation and kind.columns):
        return {}
    known = remembered_by(organisation).filter(kind=kind.key).values_list("key", "role")
    possible = {"", *kind.roles}
    if not (roles := {key: role for key, role in known if role in possible}):
        return {}
    header = find_header(Adjustments(roles).applied_to(book), kind)[1]
    return {c.key: roles[c.key] for c in header.columns if c.key in roles} if header else {}


def remember(
    user: User,
    organisation: Organisation | None,
    kind: TableKind,
    header: HeaderRow | None,
    chosen: Collection[str],
) -> None:
    """Keep the roles of the headers whose keys are `chosen`. One that is usual is forgotten."""
    if not (organisation and header and chosen):
        return
    own, vocabulary = remembered_by(organisation).filter(kind=kind.key), kind.vocabulary()
    before, meanings = dict(own.values_list("key", "role")), dict(header.roles)
    for column in header.columns:
        # A choice for a place, such as the second of two like headers, holds for one file only.
        is_named = column.key == header_key(column.text) and len(column.text) <= _LONGEST_HEADER
        if not (is_named and column.key in chosen) or before.get(column.key) == column.role:
            continue
        if column.role == vocabulary.role_of(column.text)[0]:
            own.filter(key=column.key).delete()
            continue
        words = {"table": kind.title, "header": column.text, "meaning": meanings[column.role]}
        RememberedColumn.objects.update_or_create(
            organisation=organisation,
            kind=kind.key,
            key=column.key,
            defaults={"role": column.role, "saved_by": user, "saved_at": timezone.now(), **words},
        )
    oldest = own.order_by("-saved_at").values_list("id", flat=True)[MOST_REMEMBERED:]
    own.filter(id__in=list(oldest)).delete()


def forget(organisation: Organisation | None, kind: TableKind, keys: Iterable[str]) -> None:
    if organisation:
        remembered_by(organisation).filter(kind=kind.key, key__in=list(keys)).delete()
