"""What a quick comparison stores: the results as they were read, and the options."""

from typing import Any, Literal

import msgspec
from django.db import transaction

from accounts.editions.standing import signed
from accounts.models import Organisation, User
from accounts.owned import editing
from documents.blocks import Document
from ilc.models.quick import QuickComparison
from ilc.quick.engine.choices import choices_from
from ilc.quick.engine.comparison import Comparison, compare
from ilc.quick.engine.document import comparison_document
from ilc.results.input_tables import ResultRow

Options = dict[str, str | bool]  # named as the command's are
_NOWHERE = {"sheet": "", "cells": {"value": "", "point": ""}}


class Entered(msgspec.Struct, kw_only=True):
    format: Literal[1] = 1
    rows: list[ResultRow]
    options: Options
    notes: list[str] = []  # on how the table was read

    @classmethod
    def of(cls, saved: QuickComparison) -> "Entered":
        rows = [row | _NOWHERE for row in saved.content["rows"]]
        return msgspec.convert(saved.content | {"rows": rows}, cls)

    def stored(self) -> dict[str, Any]:
        """Leave out the cells' addresses, which one inserted row would change for all after it."""
        content: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(self))
        rows = [
            {key: x for key, x in row.items() if key not in _NOWHERE} for row in content["rows"]
        ]
        return content | {"rows": rows}

    def compared(self) -> Comparison:
        return compare(self.rows, choices_from(self.options), notes=self.notes)


def create_comparison(
    user: User, organisation: Organisation, title: str, entered: Entered
) -> QuickComparison:
    saved = QuickComparison(
        organisation=organisation, title=title, saved_by=user, content=entered.stored()
    )
    saved.save()
    return saved


@transaction.atomic
def change_comparison(
    user: User,
    saved: QuickComparison,
    title: str,
    entered: Entered,
    edition: int | None = None,
    reason: str = "",
) -> None:
    with editing(user, saved, edition, reason):
        saved.title, saved.content = title, entered.stored()


def saved_document(saved: QuickComparison) -> Document:
    comparison, issuer = Entered.of(saved).compared(), saved.organisation.name
    return comparison_document(comparison, saved.title, issuer, saved.saved_at)


def signed_document(saved: QuickComparison) -> Document:
    return signed(saved_document(saved), saved)
