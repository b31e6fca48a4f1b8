"""`ilc.rounds.artefacts` as released, where artefacts were saved apart from items."""

from typing import Any

from ilc.models.rounds import Artefact
from ilc.planning.columns import ITEM_FIELDS as ARTEFACT_FIELDS
from ilc.planning.columns import POINT_FIELDS, Row
from ilc.planning.items import remove_item as remove_artefact
from ilc.planning.items import save_item
from ilc.rounds.access import Access

__all__ = ["ARTEFACT_FIELDS", "POINT_FIELDS", "remove_artefact", "save_artefact"]


def save_artefact(
    access: Access, artefact: Artefact | None, points: list[Row], **details: Any
) -> Artefact:
    return save_item(access, artefact, points, **details)
