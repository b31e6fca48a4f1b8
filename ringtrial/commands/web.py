"""Run the web server alone, as several gunicorn processes."""

import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from django.db import connections

from ringtrial.commands._listening import add_address, listen, own_address
from ringtrial.heartbeat import look_for_stored_files, present_as
from ringtrial.starting import CannotStart, greet, load_site, migrate, prepare_for_pages, refuse


def add_arguments(parser: ArgumentParser) -> None:
    add_address(parser)
    parser.add_argument("--processes", type=int, default=2, help="default: 2; about one a core")
    parser.add_argument("--threads", type=int, default=4, help="in each process (default: 4)")


def run(arguments: Namespace) -> int:
    if sys.platform == "win32":
        return refuse("web", "gunicorn does not run on Windows. Use `ringtrial serve`.")
    if not os.environ.get("REDIS_URL"):
        return refuse("web", "set REDIS_URL first. Without Redis, use `ringtrial serve`.")
    if min(arguments.processes, arguments.threads) < 1:
        return refuse("web", "--processes and --threads must be at least 1.")
    try:
        listener = listen(arguments)
        if not os.environ.get("RINGTRIAL_SITE_URL"):
            os.environ["RINGTRIAL_SITE_URL"] = own_address(arguments.host, listener)
        os.environ["RINGTRIAL_DEMO"] = "false"
        load_site()
        with present_as("web") as presence:
            migrate()
            look_for_stored_files()
            connections.close_all()  # children must not inherit one
            presence.pulse()
            _run_gunicorn(
                bind=f"fd://{listener.detach()}",
                workers=arguments.processes,
                threads=arguments.threads,
                when_ready=lambda server: greet(),
                post_worker_init=lambda worker: presence.pulse_in_background(),
            )
    except CannotStart as error:
        return refuse("web", error)
    return 0


def _share_out(worker: Any, request: Any) -> None:
    """A kept connection stays with its process, so one could have a queue while another idles."""
    if worker.nr_conns > worker.cfg.threads:
        request.force_close()


def _run_gunicorn(**options: Any) -> None:
    from gunicorn.app.base import BaseApplication

    from ringtrial.wsgi import application

    prepare_for_pages()  # before the fork, so that the processes share the code
    options |= {
        "worker_class": "gthread",
        "loglevel": "warning",
        "timeout": 120,
        # The proxy must close first: a request sent as gunicorn closes the connection is lost.
        "keepalive": 150,
        "pre_request": _share_out,
        # ringtrial.proxy decides this; gunicorn would trust any client on loopback.
        "secure_scheme_headers": {},
        "forwarder_headers": "",
        "worker_tmp_dir": "/dev/shm" if os.access(Path("/dev/shm"), os.W_OK) else None,
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)
            if "control_socket_disable" in self.cfg.settings:  # older versions have none
                self.cfg.set("control_socket_disable", True)

        def load(self) -> Any:
            return application

    Server().run()
