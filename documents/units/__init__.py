"""Units as people write them, and exact conversion between them.

A unit is a string throughout. One that is not known, such as %RH or dB, matches only itself.
"""

from documents.units.conversion import (
    Conversion,
    IncompatibleUnits,
    are_compatible,
    conversion,
    convert,
    same_quantity,
    through,
)
from documents.units.spelling import is_known, is_ratio, is_share, temperature_scale

__all__ = [
    "Conversion",
    "IncompatibleUnits",
    "are_compatible",
    "conversion",
    "convert",
    "is_known",
    "is_ratio",
    "is_share",
    "same_quantity",
    "temperature_scale",
    "through",
]
