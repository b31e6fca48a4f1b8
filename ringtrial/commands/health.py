"""Exit with 0 if a process on this machine works. Light enough to run every few seconds."""

import socket
import sys
import time
from argparse import ArgumentParser, Namespace
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException

from ringtrial.data_folder import SILENT_SECONDS, data_folder, running_folder


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("process", choices=["web", "worker", "beat"])
    parser.add_argument("--port", type=int, default=8000, help="of web (default: 8000)")


def run(arguments: Namespace) -> int:
    role = arguments.process
    if fault := _ask_web(arguments.port) if role == "web" else _feel_pulse(role):
        print(f"ringtrial health: {fault}", file=sys.stderr)
        return 1
    print("ok")
    return 0


def _ask_web(port: int) -> str:
    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=15)) as connection:
            connection.request("GET", "/healthz")
            answer = connection.getresponse()
            said = answer.read(200).decode(errors="replace")
    except (OSError, OverflowError, HTTPException) as error:
        return f"nothing answers on port {port} ({error})."
    return "" if answer.status == 200 else f"/healthz answers {answer.status}: {said}"


def _feel_pulse(role: str) -> str:
    for file in running_folder(data_folder(demo=False)).glob(f"{role}@{socket.gethostname()}@*"):
        with suppress(FileNotFoundError):
            if time.time() - file.stat().st_mtime < SILENT_SECONDS:
                return ""
    return f"no {role} on this machine has been in touch with Redis for {SILENT_SECONDS} seconds."
