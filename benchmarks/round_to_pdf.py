"""Time the humidity round from its last submission to the draft's PDF, on a warm worker.

Run with `python -m benchmarks.round_to_pdf`. It uses the set-up of `ringtrial serve`: SQLite on
disk and a Celery worker in a thread. Each run submits, waits for the evaluation with its plots,
issues a draft and waits for the stored PDF and workbook.
"""

import os
import platform
import statistics
import tempfile
import time
from collections.abc import Callable
from decimal import Decimal

import django
import msgspec

RUNS = 9
TARGET_SECONDS = 2.0


def wait_until(done: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 60
    while not done():
        if time.monotonic() > deadline:
            raise SystemExit("A job did not finish within a minute.")
        time.sleep(0.02)


def measure() -> list[float]:
    from django.core.management import call_command

    from ilc.issuing.actions import issue_draft_report
    from ilc.results.actions import accept_submission
    from jobs.models import Job
    from ringtrial.commands.serve import start_background
    from ringtrial.demo.cast import create_cast
    from ringtrial.demo.humidity import circulate_humidity

    call_command("migrate", verbosity=0)
    start_background(with_worker=True)
    cast = create_cast()
    round = circulate_humidity(cast)
    access, participation = cast.organiser.on(round), round.participations.all()[0]
    entry = participation.submissions.get().entry()
    seconds = []
    for run in range(RUNS + 1):
        wait_until(lambda: not Job.objects.exclude(status="done").exists())
        changed = msgspec.structs.replace(entry.results[0], values=[Decimal(run) / 100])
        entry = msgspec.structs.replace(entry, results=[changed, *entry.results[1:]])
        start = time.perf_counter()
        accept_submission(access, participation, entry, reason="Benchmark")
        wait_until(round.evaluations.filter(revision=round.revision).exists)
        report = issue_draft_report(access)
        wait_until(round.reports.filter(id=report.id, pdf__isnull=False).exists)
        seconds.append(time.perf_counter() - start)
    wait_until(lambda: not Job.objects.exclude(status="done").exists())
    return seconds


def main() -> int:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # As the demo, so that no real database, queue or mail server is touched.
        os.environ.update(
            RINGTRIAL_DATA_DIR=folder,
            RINGTRIAL_DEMO="true",
            DJANGO_SETTINGS_MODULE="ringtrial.settings",
        )
        django.setup()
        first, *warm = measure()
    median = statistics.median(warm)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(f"First report: {first:.2f} s")
    print(f"Warm, {RUNS} runs: median {median:.2f} s, from {min(warm):.2f} to {max(warm):.2f} s")
    print(f"Target: under {TARGET_SECONDS:.0f} s")
    return 0 if median < TARGET_SECONDS else 1


if __name__ == "__main__":
    raise SystemExit(main())
