"""How numbers are written for people, on pages and in reports."""

from decimal import Decimal

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPT)


def shifted(x: Decimal, exponent: int) -> Decimal:
    """Divide by a power of ten, keeping every reported digit."""
    sign, digits, own = x.as_tuple()
    return Decimal((sign, digits, int(own) - exponent))


def plain(x: Decimal) -> str:
    """Write a number without an exponent.

    >>> plain(Decimal("-0.20")), plain(Decimal("1.2E+3"))
    ('−0.20', '1200')
    """
    return format(x if x else x.copy_abs(), "f").replace("-", "−")


def _is_readable(x: Decimal) -> bool:
    return not x or -4 <= x.adjusted() <= 6


def written(x: Decimal) -> str:
    """Write a number that stands alone, with a power of ten where zeros would need counting.

    >>> written(Decimal("2.50e-7")), written(Decimal("0.20"))
    ('2.50\\xa0×\\xa010⁻⁷', '0.20')
    """
    if _is_readable(x) or (x.adjusted() > 0 and int(x.as_tuple().exponent) <= 0):
        return plain(x)
    return f"{plain(shifted(x, x.adjusted()))}\xa0×\xa0{power_of_ten(x.adjusted())}"


def stated_k(k: Decimal, coverage: Decimal | None = None) -> str:
    """Write a coverage factor, with its coverage probability if that is stated.

    >>> stated_k(Decimal("2.87"), Decimal(95))
    'k = 2.87, 95\\xa0%'
    """
    return f"k = {written(k)}" + (f", {written(coverage)}\xa0%" if coverage else "")


def typed(x: Decimal) -> str:
    """Write a number as one would type it, for input fields, JSON and storage.

    >>> typed(Decimal("2.50e-7")), typed(Decimal("-0.20"))
    ('2.50e-7', '-0.20')
    """
    if _is_readable(x) or (x.adjusted() > 0 and int(x.as_tuple().exponent) <= 0):
        return format(x, "f" if int(x.as_tuple().exponent) <= 0 else "e")
    return format(x, "e")


def common_exponent(U: Decimal | float) -> int:
    """Choose one power of ten for a whole table or axis, from a typical uncertainty in it.

    >>> common_exponent(0.555), common_exponent(2.5e-7)
    (0, -6)
    """
    magnitude = Decimal(str(U)).adjusted()
    return 0 if -3 <= magnitude <= 4 else 3 * ((magnitude + 1) // 3)


def scaled_unit(unit: str, exponent: int) -> str:
    return f"{power_of_ten(exponent)}\xa0{unit}".strip() if exponent else unit
