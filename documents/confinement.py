"""Run a parser that a damaged file can keep busy for ever apart, with little time and memory."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

MEMORY_BYTES = 220_000_000
PROCESSOR_SECONDS = 1.2
_WAIT_SECONDS = 20  # for a busy machine, and for Windows, where the child cannot limit itself


def run_apart(
    module: str, data: bytes, *arguments: str, wait: float = _WAIT_SECONDS
) -> bytes | None:
    """Give what a module's script prints for `data`, or None if it fails or is stopped."""
    paths = [str(Path(__file__).parent.parent), os.environ.get("PYTHONPATH")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    try:
        return subprocess.run(
            [sys.executable, "-P", "-m", module, *arguments],
            input=data,
            env=environment,
            capture_output=True,
            timeout=wait,
            check=True,
        ).stdout
    except subprocess.SubprocessError:
        return None


def confine(seconds: float = PROCESSOR_SECONDS, memory: int = MEMORY_BYTES) -> None:
    """Limit the calling process."""
    if sys.platform != "win32":
        import resource

        signal.setitimer(signal.ITIMER_PROF, seconds)  # the signal ends the process
        with suppress(ValueError, OSError):  # macOS may refuse
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
