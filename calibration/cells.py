"""How the calibration's tables write their numbers."""

from decimal import Decimal

from calibration.noise import NOISE
from documents.blocks import Cell, Column, number_cell, rich
from documents.notation import plain, written
from metrology.rounding import places_for, round_half_away, significant


def figures_column(heading: str, unit: str = "", group: str = "") -> Column:
    return Column(rich(heading), unit, True, group)


def rounded(x: float | None, digits: int = 2) -> Cell:
    return number_cell(None if x is None else significant(x, digits))


def matching(x: float, U: float, scale: float, digits: int = 2) -> Decimal:
    """Round to match U. Without one, keep the digits that are no noise in figures of this scale."""
    if NOISE * scale < U:
        return round_half_away(x, places_for(U, digits))
    kept = round_half_away(x, places_for(scale or 1, 9)).normalize()
    return Decimal(int(kept)) if kept == int(kept) else kept


def to_match(x: float, U: float, scale: float = 0.0) -> Cell:
    return aligned(matching(x, U, scale or abs(x)))


def aligned(x: Decimal | None) -> Cell:
    """Keep 0.00002 as it is, to line up with the 0.40013 below it."""
    cell = number_cell(x)
    if x is None or not -8 <= int(x.as_tuple().exponent) < 0:
        return cell
    return Cell(plain(x), cell.number)


def amount(x: Decimal, unit: str) -> str:
    return f"{written(x)} {unit}".strip()
