"""Let `serve` answer reports' pages from a queue of their own.

Every laboratory opens a report when it is announced, and a large one takes a tenth of a second. In
a single queue, everybody else's pages would wait behind all of them.
"""

from typing import Any

from django.urls import Resolver404, resolve
from waitress.task import ThreadedTaskDispatcher


def is_report_page(path: str) -> bool:
    try:
        return "/reports/" in path and resolve(path).view_name == "ilc:report"
    except Resolver404:
        return False


class TwoQueues:
    """Stands in for waitress's dispatcher, to which it passes all other requests."""

    def __init__(self, usual: ThreadedTaskDispatcher) -> None:
        self.usual, self.reports = usual, ThreadedTaskDispatcher()
        self.reports.set_thread_count(1)  # more would only share the one interpreter lock

    def add_task(self, channel: Any) -> None:
        path = getattr(channel.requests[0], "path", "")  # a malformed request has none
        (self.reports if is_report_page(path) else self.usual).add_task(channel)

    def shutdown(self) -> None:
        self.reports.shutdown()
        self.usual.shutdown()
