"""`ringtrial backup`: copy the whole site into one file, while it runs."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from documents.problems import Refused
from ringtrial.commands._files import refuse, warn
from ringtrial.commands._records import contents, site

_CONFIDENTIAL = (
    "The backup is confidential and not encrypted: it holds every laboratory's identity and "
    "results, and the site's secret key."
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a new file, such as site-2027-03-01.zip")
    parser.add_argument(
        "--without-lost-files",
        action="store_true",
        help="back up the rest even if stored files are missing or damaged",
    )
    parser.epilog = _CONFIDENTIAL


def run(arguments: Namespace) -> int:
    try:
        with site():
            from ringtrial.records.backup import back_up

            manifest = back_up(Path(arguments.file), arguments.without_lost_files)
    except Refused as refusal:
        return refuse(arguments.file, refusal.problems)
    warn([f"Left out: {fault}" for fault in manifest.lost.values()])
    print(f"Backed up {contents(manifest)}.\n{_CONFIDENTIAL}")
    return 0
