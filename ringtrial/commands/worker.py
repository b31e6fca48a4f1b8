import os
from argparse import ArgumentParser, Namespace
from typing import Any

from django.db import connections

from ringtrial.heartbeat import PULSE_SECONDS, Presence, look_for_stored_files, present_as
from ringtrial.starting import CannotStart, load_site, refuse, wait_for_migrations


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--concurrency", type=int, default=2, help="jobs at once (default: 2)")


def run(arguments: Namespace) -> int:
    if not os.environ.get("REDIS_URL"):
        return refuse(
            "worker", "set REDIS_URL first. Without Redis, `ringtrial serve` runs its own worker."
        )
    try:
        load_site()
        wait_for_migrations()
        with present_as("worker") as presence:
            look_for_stored_files()
            connections.close_all()  # children must not inherit one
            _work(presence, arguments.concurrency)
    except CannotStart as error:
        return refuse("worker", error)
    return 0


def _work(presence: Presence, concurrency: int) -> None:
    from celery.bootsteps import StartStopStep

    from ringtrial.celery import app

    class Pulse(StartStopStep):
        """Beats in the loop that takes jobs, so it stops when that does."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer = None

        def start(self, consumer: Any) -> None:
            presence.pulse()
            self.timer = consumer.timer.call_repeatedly(PULSE_SECONDS, presence.pulse)

        def stop(self, consumer: Any) -> None:
            if self.timer:
                self.timer.cancel()

    app.steps["consumer"].add(Pulse)
    app.worker_main(
        ["worker", f"--concurrency={concurrency}", "--without-mingle", "--without-gossip"]
    )
