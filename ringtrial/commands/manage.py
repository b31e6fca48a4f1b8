import os
from argparse import REMAINDER, ArgumentParser, Namespace

from django.core.management import execute_from_command_line


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("words", nargs=REMAINDER)


def run(arguments: Namespace) -> int:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ringtrial.settings")
    execute_from_command_line(["ringtrial manage", *arguments.words])
    return 0
