"""Interlaboratory comparisons."""

import aliases  # noqa: F401
