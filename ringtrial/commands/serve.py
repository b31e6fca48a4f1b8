"""Run the web server, a Celery worker and Celery beat in one process."""

import ipaddress
import os
import signal
import socket
import sys
import threading
from argparse import ArgumentParser, Namespace

import django
import waitress
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connections

# Far above the limit for one upload, so that an oversized file gets the page's own message.
MAX_REQUEST_BYTES = 200 * 1024 * 1024


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="serve sample rounds, kept apart")
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 picks a free one")
    parser.add_argument(
        "--no-worker", action="store_true", help="leave jobs to `ringtrial worker` processes"
    )


def run(arguments: Namespace) -> int:
    if arguments.demo and not _is_loopback(arguments.host):
        return _refuse("the demo lets anyone sign in, so it is served on loopback only.")
    if arguments.no_worker and (arguments.demo or not os.environ.get("REDIS_URL")):
        return _refuse("--no-worker needs REDIS_URL, and does not go with --demo.")
    family = socket.AF_INET6 if ":" in arguments.host else socket.AF_INET
    try:
        listener = socket.create_server((arguments.host, arguments.port), family=family)
    except (OSError, OverflowError) as error:
        return _refuse(
            f"cannot listen on {arguments.host}, port {arguments.port} ({error}). "
            "Choose another with --host or --port."
        )
    _configure(arguments, port=listener.getsockname()[1])
    try:
        call_command("migrate", interactive=False, verbosity=0)
    except OperationalError as error:
        return _refuse(f"cannot open the database: {error}")
    if arguments.demo:
        from ringtrial.demo.build import ensure_demo

        print("Preparing the demo…", flush=True)
        ensure_demo()
    start_background(with_worker=not arguments.no_worker)
    from ringtrial.wsgi import application

    server = waitress.create_server(
        application,
        sockets=[listener],
        threads=8,
        url_scheme=settings.SITE_URL.partition(":")[0],
        max_request_body_size=MAX_REQUEST_BYTES,
        # Each browser keeps six idle connections, so the default of 100 is full with 17 users.
        connection_limit=480,
        channel_timeout=30,
        cleanup_interval=5,
        asyncore_use_poll=True,
    )
    _greet()
    connections.close_all()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()
    return 0


def _refuse(message: str) -> int:
    print(f"ringtrial serve: {message}", file=sys.stderr)
    return 2


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _configure(arguments: Namespace, port: int) -> None:
    host = "127.0.0.1" if arguments.host in {"0.0.0.0", "::", ""} else arguments.host
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    if arguments.demo or not os.environ.get("RINGTRIAL_SITE_URL"):
        os.environ["RINGTRIAL_SITE_URL"] = url
    os.environ["RINGTRIAL_DEMO"] = str(arguments.demo)
    os.environ["DJANGO_SETTINGS_MODULE"] = "ringtrial.settings"
    django.setup()


def start_background(with_worker: bool) -> None:
    from celery.beat import EmbeddedService

    from ilc.circulation.reminders import send_reminders
    from jobs.queue import sweep
    from ringtrial.celery import app

    if with_worker:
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


def _greet() -> None:
    from accounts.first_account import setup_link

    lines = [f"Ringtrial is running at {settings.SITE_URL}/", f"Data folder: {settings.DATA_DIR}"]
    if not settings.HAS_MAIL_SERVER:
        lines.append(f"No mail server is set, so mail is written to {settings.EMAIL_FILE_PATH}")
    if settings.DEMO:
        lines.append("This is the demo: open the address above and choose a role.")
    elif link := setup_link():
        lines.append(f"Create the first account with this one-time link:\n  {link}")
    print(*lines, "Stop with Ctrl+C.", sep="\n", flush=True)
