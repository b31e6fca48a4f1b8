"""Run the web server, a Celery worker and Celery beat in one process."""

import os
import signal
import socket
import sys
import threading
import webbrowser
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack

import waitress
from django.conf import settings

from ringtrial.commands._listening import add_address, listen, own_address
from ringtrial.heartbeat import look_for_stored_files, present_as
from ringtrial.proxy import MAX_REQUEST_BYTES
from ringtrial.request_queues import TwoQueues
from ringtrial.starting import CannotStart, greet, load_site, migrate, prepare_for_pages, refuse
from web.loopback import is_loopback


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="serve sample rounds, kept apart")
    parser.add_argument("--open", action="store_true", help="open the site in a web browser")
    add_address(parser)
    parser.add_argument(
        "--no-worker", action="store_true", help="leave jobs to `ringtrial worker` processes"
    )


def run(arguments: Namespace) -> int:
    if arguments.demo and not is_loopback(arguments.host):
        return refuse("serve", "the demo lets anyone sign in, so it is served on loopback only.")
    if arguments.no_worker and (arguments.demo or not os.environ.get("REDIS_URL")):
        return refuse("serve", "--no-worker needs REDIS_URL, and does not go with --demo.")
    try:
        listener = listen(arguments)
        print("Starting Ringtrial", flush=True)
        _configure(arguments, listener)
        with ExitStack() as stack:
            if settings.REDIS_URL:
                presence = stack.enter_context(present_as("serve"))
                presence.pulse_in_background()
            _serve(arguments, listener)
    except CannotStart as error:
        return refuse("serve", error)
    except KeyboardInterrupt:  # once it serves, waitress answers this itself
        print("\nStopped before the site was ready. It is safe to start it again.", file=sys.stderr)
        return 130
    return 0


def _serve(arguments: Namespace, listener: socket.socket) -> None:
    migrate()
    look_for_stored_files()
    if arguments.demo:
        from ringtrial.demo.build import ensure_demo

        ensure_demo(lambda doing: print(f"Building the demo, {doing}", flush=True))
    from ringtrial.wsgi import application

    prepare_for_pages()
    start_background(with_worker=not arguments.no_worker)
    server = waitress.create_server(
        application,
        sockets=[listener],
        threads=8,
        # ringtrial.proxy decides which of them to believe.
        clear_untrusted_proxy_headers=False,
        max_request_body_size=MAX_REQUEST_BYTES,
        # Each browser keeps six idle connections, so the default of 100 is full with 17 users.
        connection_limit=480,
        channel_timeout=30,
        cleanup_interval=5,
        asyncore_use_poll=True,
    )
    server.task_dispatcher = TwoQueues(server.task_dispatcher)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if arguments.open:
        open_browser()
    greet()
    server.run()


def open_browser() -> None:
    """Open the site, or on an empty one the page for its first account."""
    from accounts.first_account import setup_link

    def show(address: str) -> None:
        if not webbrowser.open(address):
            print(f"No browser could be opened. Go to {address}", flush=True)

    # Some browsers return only when they are closed.
    address = setup_link() or f"{settings.SITE_URL}/"
    threading.Thread(target=show, args=[address], name="browser", daemon=True).start()


def _configure(arguments: Namespace, listener: socket.socket) -> None:
    if arguments.demo or not os.environ.get("RINGTRIAL_SITE_URL"):
        os.environ["RINGTRIAL_SITE_URL"] = own_address(arguments.host, listener)
    os.environ["RINGTRIAL_DEMO"] = str(arguments.demo)
    os.environ["DJANGO_SETTINGS_MODULE"] = "ringtrial.settings"
    load_site()


def start_background(with_worker: bool) -> None:
    from celery.beat import EmbeddedService

    from ilc.evaluation.jobs import renew_evaluations
    from ilc.overview.reminders import send_reminders
    from jobs.queue import run_on_threads, sweep
    from ringtrial.celery import app

    if with_worker:
        run_on_threads()
        worker = app.WorkController(
            pool_cls="solo",
            concurrency=1,
            use_eventloop=False,
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        threading.Thread(target=worker.start, name="worker", daemon=True).start()
    EmbeddedService(app, thread=True, scheduler_cls="celery.beat:Scheduler").start()
    # The in-memory queue died with the last process, and so did whatever it was running.
    sweep(everything=not settings.REDIS_URL)
    # Beat lets a whole interval pass before its first run.
    send_reminders()
    renew_evaluations()
