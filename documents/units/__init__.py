"""Units as people write them, and exact conversion between them.

A unit is a string throughout. One that is not known, such as %RH or dB, matches only itself.
"""

from documents.units.conversion import (
    Conversion,
    IncompatibleUnits,
    are_compatible,
    conversion,
    convert,
    is_part_of,
    same_quantity,
    through,
    to_absolute,
    to_relative,
)
from documents.units.spelling import as_written, is_known, is_ratio, is_share, temperature_scale

__all__ = [
    "Conversion",
    "IncompatibleUnits",
    "are_compatible",
    "as_written",
    "conversion",
    "convert",
    "is_known",
    "is_part_of",
    "is_ratio",
    "is_share",
    "same_quantity",
    "temperature_scale",
    "through",
    "to_absolute",
    "to_relative",
]
