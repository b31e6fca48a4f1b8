"""A whole site in processes of its own, and a way to look into its database."""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import django

from tests.faults.services import MailServer, Redis
from tests.processes import Process, Site, services, wait_for

LEASE_SECONDS = 4
PYTHON = (sys.executable, "-P", str(Path(__file__).with_name("wrapper.py")))


def _open_database(variables):
    os.environ.update(variables, DJANGO_SETTINGS_MODULE="ringtrial.settings")
    django.setup()


def _rows(model, fields, filters):
    from django.apps import apps

    return list(
        apps.get_model(model).objects.filter(**filters).values_list(*fields, flat=len(fields) == 1)
    )


class Installation(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.site, self.worker, self.redis = folder, None, None, None
        self.mail = MailServer()
        self.variables = {
            "RINGTRIAL_DATA_DIR": str(folder / "data"),
            "RINGTRIAL_LEASE_SECONDS": str(LEASE_SECONDS),
            "RINGTRIAL_RETRY_SECONDS": "0.1",
            "RINGTRIAL_SWEEP_SECONDS": "0.5",
            "RINGTRIAL_REMIND_SECONDS": "5",
            "RINGTRIAL_RATE_LIMITS": "100",
            "EMAIL_URL": self.mail.url,
        }

    def open(self, with_services):
        self.callback(self.mail.stop)
        if with_services:
            self.redis = Redis(self.folder)
            self.callback(self.redis.stop)
            self.variables |= self.enter_context(services()) | {"REDIS_URL": self.redis.url}
        self.mend()
        spawn = multiprocessing.get_context("spawn")
        self._inside = self.enter_context(
            ProcessPoolExecutor(1, spawn, _open_database, (self.variables,))
        )

    def mend(self):
        """Lift every fault, and start whatever is not running."""
        for switch in [*self.folder.glob("hold-*"), *self.folder.glob("at-*")]:
            switch.unlink()
        self.mail.start()
        if self.redis:
            self.redis.start()
        options = {"python": PYTHON, "killable": True, **self.variables}
        if not self.site:
            words = ["--no-worker"] if self.redis else []
            site = Site(self.folder, *words, **options)
            self.site = self.enter_context(site)
        if self.redis and not self.worker:
            worker = Process(self.folder, "worker", **options)
            self.worker = self.enter_context(worker)

    def kill_whoever_runs_jobs(self):
        if self.redis:
            self.worker.kill()
            self.worker = None
        else:
            self.site.kill()
            self.site = None

    @contextmanager
    def holding(self, name):
        """Switch on one of the wrapper's faults. What is given waits until it is reached."""
        switch = self.folder / f"hold-{name}"
        switch.touch()
        yield lambda: wait_for((self.folder / f"at-{name}").exists, f"the {name}")
        switch.unlink()

    def inside(self, function, *args, **options):
        """Call a function in a process that has the site's settings."""
        return self._inside.submit(function, *args, **options).result(120)

    def rows(self, model, *fields, **filters):
        return self.inside(_rows, model, fields or ["pk"], filters)

    def settle(self):
        unfinished = {"status__in": ["queued", "running"]}
        wait_for(lambda: not self.rows("jobs.Job", **unfinished), "the jobs", 180)

    def files(self):
        return {path for path in self.folder.glob("data/files/**/*") if path.is_file()}
