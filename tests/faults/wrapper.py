"""Run `ringtrial` with faults that a test switches on by making files in the working folder.

`hold-NAME` stops the process at that place, which it confirms by making `at-NAME`.
"""

import errno
import os
import runpy
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import django

FOLDER = Path.cwd()
this_request = threading.local()


def stop_at(name):
    if (FOLDER / f"hold-{name}").exists():
        (FOLDER / f"at-{name}").touch()
    while (FOLDER / f"hold-{name}").exists():
        time.sleep(0.05)


def after_saving(instance, **_):
    """Both places are inside the job's transaction, with its work written but not committed."""
    if type(instance).__name__ == "Evaluation":
        stop_at("evaluation")
    if type(instance).__name__ == "Report" and instance.pdf_id:
        stop_at("report")


def slow_down_reports():
    from jobs.queue import _kinds

    kind = _kinds["ilc.render_report"]

    def work(job):
        stop_at("rendering")
        kind.work(job)

    _kinds[kind.name] = replace(kind, work=work)


def break_the_disk():
    from django.core.files.base import ContentFile

    chunks, fsync = ContentFile.chunks, os.fsync

    def half_of_a_workbook(self, *args):
        for chunk in chunks(self, *args):
            if chunk[:2] == b"PK" and (FOLDER / "hold-space").exists():
                yield chunk[: len(chunk) // 2]
                raise OSError(errno.ENOSPC, "No space left on device")
            yield chunk

    def failing_fsync(descriptor):
        if (FOLDER / "hold-fsync").exists():
            raise OSError(errno.EIO, "Input/output error")
        fsync(descriptor)

    ContentFile.chunks, os.fsync = half_of_a_workbook, failing_fsync


def widen_races():
    """Requests that race commit late, so that each does its checks before the other shows."""
    from django.core.signals import request_started
    from django.db.backends.base.base import BaseDatabaseWrapper

    commit = BaseDatabaseWrapper.commit

    def note(environ, **_):
        this_request.races = "HTTP_X_RACE" in environ

    def late_commit(self):
        if getattr(this_request, "races", False):
            time.sleep(0.15)
        commit(self)

    request_started.connect(note, weak=False)
    BaseDatabaseWrapper.commit = late_commit


def setup_with_faults(*args, **options):
    from django.db.models.signals import post_save

    django.setup = plain_setup
    plain_setup(*args, **options)
    post_save.connect(after_saving)
    slow_down_reports()
    break_the_disk()
    widen_races()


if __name__ == "__main__":
    plain_setup, django.setup = django.setup, setup_with_faults
    del sys.argv[1:3]  # -m ringtrial
    runpy.run_module("ringtrial", run_name="__main__")
