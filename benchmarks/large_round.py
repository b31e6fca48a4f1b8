"""Time a round of 1,000 laboratories × 20 points, from results to report.

Run with `python -m benchmarks.large_round`. The results are simulated, and stored in SQLite and,
if RINGTRIAL_TEST_DATABASE_URL names a server, in PostgreSQL. A fresh process runs the evaluation
job, issues the draft, and runs the job that stores the PDF, workbook and bundles and queues the
mail. Another then checks that these hold every result. Linux only.
"""

import os
import platform
import resource
import tempfile
import time
import uuid
from argparse import ArgumentParser
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from multiprocessing import get_context
from typing import NamedTuple
from urllib.parse import urlsplit

from benchmarks.memory import sampled_megabytes

LABORATORIES = 1000
TARGET_SECONDS, TARGET_MB = 10, 800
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
    from ringtrial.starting import load_site

    # Whatever the shell points at, no real database, queue, store or mail server is touched.
    for name in list(os.environ):
        if name.startswith("RINGTRIAL_") or name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
            del os.environ[name]
    os.environ.update(site, DJANGO_SETTINGS_MODULE="ringtrial.settings")
    load_site()


def _fill(method: str, laboratories: int) -> None:
    from django.core.management import call_command

    from benchmarks.large_round_data import fill

    call_command("migrate", verbosity=0)
    fill(method, laboratories)


def _step(name: str, *arguments: object) -> Cost:
    step = getattr(import_module("benchmarks.large_round_steps"), name)
    start = time.process_time()
    with sampled_megabytes(os.getpid()) as samples:
        steps = step(*arguments)
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    processor = time.process_time() - start + children.ru_utime + children.ru_stime
    return Cost(steps, processor, max(samples))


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


def misses(cost: Cost) -> list[str]:
    missed = {"time": cost.seconds > TARGET_SECONDS, "memory": cost.megabytes > TARGET_MB}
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
            for stage, cost in measure(server, method, LABORATORIES, arguments.final).items():
                missed = misses(cost)
                has_missed |= bool(missed)
                print(f"  {stage}: targets {'MISSED: ' + ', '.join(missed) if missed else 'met'}")
    print(f"Targets: {TARGET_SECONDS} s and {TARGET_MB} MB")
    return int(has_missed)


if __name__ == "__main__":
    raise SystemExit(main())
