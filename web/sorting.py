"""Sort a paged list by the column that the address names, as `?order=code` or `?order=-code`."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from django.http import QueryDict

T = TypeVar("T")


def in_order(
    rows: Iterable[T], query: QueryDict, keys: Mapping[str, Callable[[T], Any]]
) -> tuple[list[T], str]:
    """Give the rows and their order, which is the first key's unless another is asked for.

    A row whose key is None comes last either way.
    """
    order = query.get("order", "")
    order = order if order.removeprefix("-") in keys else next(iter(keys))
    key = keys[order.removeprefix("-")]
    keyed = [(key(row), row) for row in rows]
    ordered = sorted(
        (each for each in keyed if each[0] is not None),
        key=lambda each: each[0],
        reverse=order.startswith("-"),
    )
    return [row for _key, row in ordered] + [row for x, row in keyed if x is None], order
