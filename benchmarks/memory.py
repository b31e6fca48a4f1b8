"""The summed resident size of a process and all its descendants. Linux only."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

_SAMPLE_SECONDS = 0.05


def resident_megabytes(pid: int | str, parents_command: bytes = b"") -> float:
    process, total = Path("/proc", str(pid)), 0.0
    with suppress(OSError):  # it has just ended
        # Until a child has started its own program, it shows its parent's memory.
        if (command := (process / "cmdline").read_bytes()) == parents_command:
            return 0
        lines = (process / "status").read_text().splitlines()
        total = sum(int(line.split()[1]) for line in lines if line.startswith("VmRSS")) * 1024 / 1e6
        for listed in process.glob("task/*/children"):
            with suppress(OSError):  # the thread has just ended
                total += sum(resident_megabytes(pid, command) for pid in listed.read_text().split())
    return total


@contextmanager
def sampled_megabytes(pid: int) -> Iterator[list[float]]:
    samples, ended = [resident_megabytes(pid)], Event()

    def sample() -> None:
        while not ended.wait(_SAMPLE_SECONDS):
            samples.append(resident_megabytes(pid))

    Thread(target=sample, daemon=True).start()
    try:
        yield samples
    finally:
        ended.set()
