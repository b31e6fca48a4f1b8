"""Time a round of 1,000 laboratories × 20 points against one of 100, from results to report.

Run with `python -m benchmarks.large_round`. The results are simulated, and stored in SQLite and,
if RINGTRIAL_TEST_DATABASE_URL names a server, in PostgreSQL. A fresh process runs the evaluation
job, issues the draft, and runs the job that stores the PDF, workbook and bundles and queues the
mail. Another then checks that these hold every result.
"""

import os
import platform
import resource
import sys
import tempfile
import time
import uuid
from argparse import ArgumentParser
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from threading import Thread
from typing import NamedTuple
from urllib.parse import urlsplit

SMALL, LARGE = 100, 1000
TARGET_SECONDS, TARGET_MB, TARGET_RATIO = 30, 1000, 12
METHODS = {
    "mean": "calibration round",
    "linear": "calibration round with linear drift",
    "algorithm-a": "simultaneous round, Algorithm A",
    "q-hampel": "simultaneous round, Q/Hampel",
    "largest-consistent-subset": "simultaneous round, largest consistent subset",
}
Site = dict[str, str]  # its environment


class Cost(NamedTuple):
    steps: dict[str, float]  # seconds
    processor: float
    megabytes: float

    @property
    def seconds(self) -> float:
        return sum(self.steps.values())

    def __str__(self) -> str:
        steps = ", ".join(f"{step} {seconds:.1f}" for step, seconds in self.steps.items())
        return (
            f"{self.seconds:5.1f} s, processor {self.processor:4.1f} s, "
            f"{self.megabytes:4.0f} MB ({steps})"
        )


def _set_up(site: Site) -> None:
    import django

    # Whatever the shell points at, no real database, queue, store or mail server is touched.
    for name in list(os.environ):
        if name.startswith("RINGTRIAL_") or name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
            del os.environ[name]
    os.environ.update(site, DJANGO_SETTINGS_MODULE="ringtrial.settings")
    django.setup()


def _fill(method: str, laboratories: int) -> None:
    from django.core.management import call_command

    from benchmarks.large_round_data import fill

    call_command("migrate", verbosity=0)
    fill(method, laboratories)


def _megabytes(process: str, figure: str) -> float:
    lines = Path("/proc", process, "status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith(figure)) * 1024 / 1e6


def _watch_children(together: list[float]) -> None:
    """Note this process's memory plus its children's peaks, whenever it has any. Linux only."""

    def command(process: str) -> bytes:
        return Path("/proc", process, "cmdline").read_bytes()

    listed = Path(f"/proc/self/task/{os.getpid()}/children")
    while listed.exists():
        time.sleep(0.02)
        with suppress(OSError):  # the child has just ended
            # Until a child has started its own program, it shows this process's memory.
            started = [
                child for child in listed.read_text().split() if command(child) != command("self")
            ]
            if peaks := [_megabytes(child, "VmHWM") for child in started]:
                together.append(_megabytes("self", "VmRSS") + sum(peaks))


def _step(name: str, *arguments: object) -> Cost:
    step = getattr(import_module("benchmarks.large_round_steps"), name)
    together: list[float] = []
    Thread(target=_watch_children, args=[together], daemon=True).start()
    start = time.process_time()
    steps = step(*arguments)
    own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    processor = time.process_time() - start + children.ru_utime + children.ru_stime
    unit = (1 if sys.platform == "darwin" else 1024) / 1e6
    # A child that was not watched is taken to have peaked at the worst moment.
    together = together or [(own.ru_maxrss + children.ru_maxrss) * unit]
    return Cost(steps, processor, max(own.ru_maxrss * unit, *together))


def _fresh_process(site: Site) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, get_context("spawn"), _set_up, (site,))


def _apart(site: Site, step: str, *arguments: object) -> Cost:
    with _fresh_process(site) as process:
        return process.submit(_step, step, *arguments).result()


@contextmanager
def _empty_site(server: str) -> Iterator[Site]:
    with tempfile.TemporaryDirectory() as folder:
        if not server:
            yield {"RINGTRIAL_DATA_DIR": folder}
            return
        import psycopg

        name = f"ringtrial_{uuid.uuid4().hex}"
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
            try:
                url = urlsplit(server)._replace(path=f"/{name}").geturl()
                yield {"RINGTRIAL_DATA_DIR": folder, "DATABASE_URL": url}
            finally:
                connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def measure(server: str, method: str, laboratories: int, to_the_end: bool) -> dict[str, Cost]:
    costs = {}
    with _empty_site(server) as site:
        with _fresh_process(site) as process:
            process.submit(_fill, method, laboratories).result()
        for stage in ["draft", "final", "reading", "verification"] if to_the_end else ["draft"]:
            costs[stage] = _apart(site, stage)
            print(f"  {laboratories:4} laboratories, {stage}: {costs[stage]}", flush=True)
            if stage in ("draft", "final"):
                _apart(site, "check", laboratories)
    return costs


def misses(small: Cost, large: Cost) -> list[str]:
    ratios = large.seconds / small.seconds, large.megabytes / small.megabytes
    missed = {
        "time": large.seconds > TARGET_SECONDS,
        "memory": large.megabytes > TARGET_MB,
        "ratio": max(ratios) > TARGET_RATIO,
    }
    return [name for name, is_missed in missed.items() if is_missed]


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["mean", "algorithm-a"])
    parser.add_argument(
        "--final",
        action="store_true",
        help="go on through corrections to the final report, read it and verify its bundle",
    )
    arguments = parser.parse_args()
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    servers = {"SQLite": ""}
    if server := os.environ.get("RINGTRIAL_TEST_DATABASE_URL"):
        servers["PostgreSQL"] = server
    else:
        print("PostgreSQL is left out, since RINGTRIAL_TEST_DATABASE_URL is not set.")
    has_missed = False
    for database, server in servers.items():
        for method in arguments.methods:
            print(f"{database}, {METHODS[method]}", flush=True)
            small, large = (measure(server, method, n, arguments.final) for n in (SMALL, LARGE))
            for stage in large:
                missed = misses(small[stage], large[stage])
                has_missed |= bool(missed)
                verdict = f"MISSED: {', '.join(missed)}" if missed else "met"
                ratio = large[stage].seconds / small[stage].seconds
                print(f"  {stage}: {ratio:.1f} times as long; targets {verdict}")
    print(
        f"Targets: {TARGET_SECONDS} s, {TARGET_MB} MB, and {TARGET_RATIO} times the smaller round"
    )
    return int(has_missed)


if __name__ == "__main__":
    raise SystemExit(main())
