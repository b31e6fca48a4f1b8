"""Run the clock that sends reminders and takes up lost jobs. A second one does no harm."""

import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from ringtrial.heartbeat import PULSE_SECONDS, Presence, present_as
from ringtrial.starting import CannotStart, load_site, refuse, wait_for_migrations


def add_arguments(parser: ArgumentParser) -> None:
    pass


def run(arguments: Namespace) -> int:
    if not os.environ.get("REDIS_URL"):
        return refuse(
            "beat", "set REDIS_URL first. Without Redis, `ringtrial serve` runs its own clock."
        )
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        load_site()
        wait_for_migrations()
        with present_as("beat") as presence:
            _keep_time(presence)
    except CannotStart as error:
        return refuse("beat", error)
    return 0


def _keep_time(presence: Presence) -> None:
    from celery.beat import Scheduler, Service

    from ringtrial.celery import app

    class Clock(Scheduler):
        """Keeps no file: the database knows what is due, so everything runs once at the start."""

        def setup_schedule(self) -> None:
            self.merge_inplace(app.conf.beat_schedule)
            for entry in self.schedule.values():
                entry.last_run_at -= entry.schedule.run_every

        def tick(self, *args: Any, **kwargs: Any) -> float:
            presence.pulse()
            return super().tick(*args, **kwargs)

    print("Ringtrial's clock is running.", flush=True)
    Service(app, max_interval=PULSE_SECONDS, scheduler_cls=Clock).start()
