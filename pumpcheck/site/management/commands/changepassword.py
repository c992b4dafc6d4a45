import getpass
from typing import Any

from axes.utils import reset
from django.contrib.auth.management.commands import changepassword


class Command(changepassword.Command):
    help = "Set a new password for a user, and end their lockout."

    def handle(self, *args: Any, **options: Any) -> str | None:
        outcome = super().handle(*args, **options)
        reset(username=options["username"] or getpass.getuser())
        return outcome
