"""`ringtrial restore`: bring a backup into an empty site."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.conf import settings

from documents.problems import Refused
from ringtrial.commands._files import refuse, warn
from ringtrial.commands._records import contents, site


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file made by `ringtrial backup`")
    parser.epilog = (
        "It goes where RINGTRIAL_DATA_DIR and DATABASE_URL point, which must hold no data."
    )


def run(arguments: Namespace) -> int:
    try:
        with site(must_exist=False):
            from ringtrial.records.restore import restore

            manifest = restore(Path(arguments.file))
    except Refused as refusal:
        return refuse(arguments.file, [*refusal.problems, "Nothing was restored."])
    warn([f"Not in the backup: {fault}" for fault in manifest.lost.values()])
    print(
        f"Restored {contents(manifest)}.\nData folder: {settings.DATA_DIR}\n"
        "Start the site, or restart it if it is running. It will then send mail that is due."
    )
    return 0
