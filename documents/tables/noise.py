"""Tell the digits that binary arithmetic added to a stored number from those that were measured.

Products, quotients and means are good to the 15 digits that a spreadsheet keeps. Only a difference
such as 30.99 − 30 has noise inside them, since its leading digits cancel. It also leaves a trace:
the result is a whole multiple of its operands' last binary place, and lies within about one such
place of the true decimal. Digits are removed only where that trace is found.
"""

import math
from decimal import Decimal

# A difference is often scaled afterwards, to per cent, parts per million or a smaller unit.
_SCALES = [10.0**power for power in range(10)]
_CONCLUSIVE = 1e5  # to 1, against measured digits showing the trace by chance
_LARGEST_ERROR = 1e4  # above this, a value near a round one is more likely a reading


def _odds(x: float, noise: float, blur: float, scale: float) -> float:
    """Give the odds against x being, by chance, a multiple of a binary place that explains `noise`.

    They are 0 if it is no such multiple. `blur` is how exactly x is known.
    """
    place = scale * 2.0 ** math.floor(math.log2(noise / scale))
    return max(place / blur, 1) if abs(math.remainder(x, place)) <= blur else 0


def _is_noise(x: float, noise: float, formula: bool | str) -> bool:
    text = "-*" if formula is True else formula or ""
    is_cut = float(f"{x:.15g}") == x  # some programs store no more than 15 digits
    blur = 2 * math.ulp(x) + is_cut * 0.5 * 10.0 ** (Decimal(x).adjusted() - 14)
    for scale in _SCALES:
        is_likely = (
            1e12 * noise < abs(x) < 0.999
            or ("-" in text and (scale == 1 or "*" in text or "/" in text))
            or (not text and not is_cut and scale == 1)
        )
        needed = 1 if is_likely and abs(x) < _LARGEST_ERROR else _CONCLUSIVE
        if (is_likely or not text) and _odds(x, noise, blur, scale) >= needed:
            return True
    return False


def without_noise(x: float, formula: bool | str = False) -> Decimal:
    """Drop the digits that binary arithmetic added. `formula` is its text, where that is known.

    >>> without_noise(0.989999999999998), without_noise(25000000.0123333, "=AVERAGE(B2:D2)")
    (Decimal('0.99'), Decimal('25000000.0123333'))
    """
    kept = Decimal(f"{x:.15g}")
    # Noise shows as a run of nines or zeros after the last true digit.
    if "000" not in (run := f"{x:.14e}".replace(".", "")) and "999" not in run:
        return kept
    length = len(kept.normalize().as_tuple().digits)
    is_typed = not formula and length < 15 and float(kept) == x
    if is_typed or kept == Decimal(x) or not 1e-100 < abs(x) < 1e100:
        return kept
    for digits in range(1, min(length, 12)):
        rounded = Decimal(f"{x:.{digits}g}")
        noise = abs(x - float(rounded))
        if 0 < noise < 10.0 ** (rounded.adjusted() - digits - 3):
            return Decimal(f"{float(rounded):.15g}") if _is_noise(x, noise, formula) else kept
    return kept
