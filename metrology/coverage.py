"""Bring expanded uncertainties to one coverage probability, so that like is compared with like."""

from decimal import Decimal

Number = float | Decimal


def in_per_cent(coverage: Decimal) -> Decimal:
    """Take 0.95 as 95. Raises ValueError for what no expanded uncertainty covers.

    >>> in_per_cent(Decimal("0.9545")), in_per_cent(Decimal(99))
    (Decimal('95.45'), Decimal('99'))
    """
    percent = coverage.scaleb(2) + 0 if coverage < 1 else coverage
    if not 50 <= percent <= 100:
        raise ValueError("a coverage probability lies between 50 % and 100 %")
    return percent


def is_at_95(k: Number, coverage: Number | None = None) -> bool:
    """Tell whether a U covers about 95 % as it stands. `coverage` is in per cent, if stated.

    A k above 2 usually comes from few degrees of freedom, but exactly 3 is chosen for 99.7 %.

    >>> is_at_95(2.87), is_at_95(3), is_at_95(3, 95.45), is_at_95(2.58, 99), is_at_95(1)
    (True, False, True, False, False)
    """
    if k == 2:
        return True
    if coverage is None:
        return float(k) >= 1.96 and k != 3
    return 95 <= float(coverage) <= 95.5


def at_95(U: Number, k: Number, coverage: Number | None = None) -> float:
    """Give U as it stands if it covers about 95 %, and otherwise bring it to k = 2.

    >>> at_95(0.10, 2.87), at_95(0.75, 3)
    (0.1, 0.5)
    """
    return float(U) if is_at_95(k, coverage) else 2 * float(U) / float(k)
