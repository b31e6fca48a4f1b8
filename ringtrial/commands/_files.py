"""What the commands that read tables share."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from documents.problems import Refused
from documents.tables import MAX_FILE_BYTES, Book, read_book

_PROBLEMS_SHOWN = 30


def read_file(path: str, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(limit + 1)
    except OSError as error:
        raise Refused(f"The file cannot be opened: {error.strerror}.") from error


def open_book(path: str) -> Book:
    return read_book(read_file(path), Path(path).name)


def _printable(text: str) -> str:
    """Keep a file's text from steering the terminal."""
    return "".join(each if each.isprintable() else " " for each in text)


def refuse(path: str, problems: Sequence[object]) -> int:
    """Say what is wrong with a file, and give the exit status for bad input."""
    for problem in problems[:_PROBLEMS_SHOWN]:
        print(_printable(f"{path}: {problem}"), file=sys.stderr)
    if len(problems) > _PROBLEMS_SHOWN:
        print(f"{path}: and {len(problems) - _PROBLEMS_SHOWN} more.", file=sys.stderr)
    return 2


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(_printable(f"Warning: {warning}"), file=sys.stderr)


def _print(text: str) -> None:
    # A console in a legacy code page may lack some of a laboratory's letters.
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def print_json(content: dict[str, Any]) -> None:
    _print(json.dumps(content, indent=1, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]], numeric: Iterable[int] = ()) -> None:
    right = set(numeric)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [
            text.rjust(width) if column in right else text.ljust(width)
            for column, (text, width) in enumerate(zip(row, widths, strict=True))
        ]
        _print(_printable("  ".join(cells).rstrip()))
