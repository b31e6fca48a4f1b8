from typing import Any

from django.core.management import BaseCommand, CommandParser

from accounts.administration import account_of, set_active


class Command(BaseCommand):
    help = "End an account's access at once. What it has done stays in the records."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("address", help="the account's e-mail address")
        parser.add_argument("--undo", action="store_true", help="let it sign in again")

    def handle(self, *args: Any, address: str, undo: bool, **options: Any) -> None:
        set_active(user := account_of(address), undo)
        self.stdout.write(f"{user.email} is {'active' if undo else 'deactivated'}.")
