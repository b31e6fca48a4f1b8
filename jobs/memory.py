"""Keep a long-running process from holding on to memory that it has freed. For glibc only."""

import ctypes
import gc
import platform
from functools import cache

_M_MMAP_THRESHOLD = -3  # from malloc.h


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def return_large_blocks() -> None:
    """Left to itself, malloc keeps freed blocks of up to 32 MB, for each thread separately."""
    if glibc := _glibc():
        glibc.mallopt(_M_MMAP_THRESHOLD, 2**18)


def trim() -> None:
    """Give what is free back to the system, as before starting a process that needs much."""
    if glibc := _glibc():
        gc.collect()
        glibc.malloc_trim(0)
