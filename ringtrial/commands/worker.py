import os
import sys
from argparse import ArgumentParser, Namespace


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--concurrency", type=int, default=2, help="jobs at once (default: 2)")


def run(arguments: Namespace) -> int:
    if not os.environ.get("REDIS_URL"):
        print(
            "ringtrial worker: set REDIS_URL first. Without Redis, `ringtrial serve` "
            "runs its own worker.",
            file=sys.stderr,
        )
        return 2
    from ringtrial.celery import app

    app.worker_main(
        ["worker", f"--concurrency={arguments.concurrency}", "--without-mingle", "--without-gossip"]
    )
    return 0
