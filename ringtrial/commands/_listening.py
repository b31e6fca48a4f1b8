"""The address that `serve` and `web` listen on."""

import socket
from argparse import ArgumentParser, Namespace

from ringtrial.starting import CannotStart


def add_address(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 picks a free one")


def listen(arguments: Namespace) -> socket.socket:
    family = socket.AF_INET6 if ":" in arguments.host else socket.AF_INET
    try:
        return socket.create_server((arguments.host, arguments.port), family=family)
    except (OSError, OverflowError) as error:
        raise CannotStart(
            f"cannot listen on {arguments.host}, port {arguments.port} ({error}). "
            "Choose another with --host or --port."
        ) from error


def own_address(host: str, listener: socket.socket) -> str:
    host = "127.0.0.1" if host in {"0.0.0.0", "::", ""} else host
    port = listener.getsockname()[1]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
