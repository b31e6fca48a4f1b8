from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from accounts.administration import account_of, reset_second_factor
from accounts.second_factor import has_second_factor


class Command(BaseCommand):
    help = "Remove the second factor of someone who has lost their device and recovery codes."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("address", help="the account's e-mail address")

    def handle(self, *args: Any, address: str, **options: Any) -> None:
        if not has_second_factor(user := account_of(address)):
            raise CommandError(f"{user.email} has no second factor.")
        reset_second_factor(user)
        self.stdout.write(f"{user.email} can sign in by password, and set up a new second factor.")
