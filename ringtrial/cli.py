"""The `ringtrial` command."""

import argparse
import sys
from importlib import import_module
from io import TextIOWrapper

from metrology import __version__

COMMANDS = {
    "serve": "run the site",
    "web": "run the web server alone, as several processes (needs REDIS_URL)",
    "worker": "run a background worker beside the site (needs REDIS_URL)",
    "beat": "run the clock for reminders and lost jobs, beside `web` (needs REDIS_URL)",
    "health": "check that web, worker or beat works on this machine",
    "manage": "run one of Django's own commands",
    "backup": "copy the records and files of the site into one file, while it runs",
    "restore": "bring a backup into an empty site",
    "check-audit": "check the audit trails and the stored files",
    "evaluate": "score a table of results against reference values or their consensus",
    "budget": "calculate an uncertainty budget",
    "moisture": "calculate moisture and dry matter from weighings",
    "ewv": "calculate water content from a day of evolved water vapour runs",
    "fit": "fit a calibration curve, and correct readings with it",
    "read-form": "show what the site reads from a reporting form",
    "validate": "recompute the examples that ship with Ringtrial",
    "verify": "recompute a report from its evidence bundle",
}


def main(argv: list[str] | None = None) -> int:
    # Windows writes to a file or pipe in a code page that lacks many letters and signs.
    if isinstance(sys.stdout, TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    argv = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(prog="ringtrial", description="Interlaboratory comparisons.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # Everything after `manage` is Django's, options included.
        prefix = "\0" if name == "manage" else "-"
        subparser = subparsers.add_parser(
            name, help=summary, description=summary, prefix_chars=prefix, add_help=name != "manage"
        )
        # Only the chosen command is imported, so that the calculating ones start quickly.
        if argv[:1] == [name]:
            command = import_module(f"ringtrial.commands.{name.replace('-', '_')}")
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
    arguments = parser.parse_args(argv)
    return int(arguments.run(arguments))
