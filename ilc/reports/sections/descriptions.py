"""Ask each method that a round uses to describe itself."""

from collections.abc import Sequence
from typing import NamedTuple

from documents.blocks import Block
from ilc.core.methods import METHODS
from ilc.core.methods.base import Method
from ilc.core.methods.description import Description, Use
from ilc.core.snapshot import Snapshot
from ilc.evaluation.formatting import Measurands, ShownMeasurand
from ilc.reports.sections.phrases import notation_of


class Described(NamedTuple):
    method: Method
    measurands: list[ShownMeasurand]  # those that use it
    description: Description


def described(evaluation: Snapshot, measurands: Measurands) -> list[Described]:
    notation, found = notation_of(evaluation.inputs.plan), []
    for key, method in METHODS.items():
        if own := [each for each in measurands if each.rule.method == key]:
            use = Use(
                **vars(notation),
                snapshot=evaluation,
                measurands=[each.evaluated for each in own],
                observations=[x for each in own for x in each.case.observations],
            )
            found.append(Described(method, own, method.describe(use)))
    return found


def once_each(blocks: Sequence[Block]) -> list[Block]:
    """Keep what several methods say alike only after the last of them."""
    return [block for n, block in enumerate(blocks) if block not in blocks[n + 1 :]]
