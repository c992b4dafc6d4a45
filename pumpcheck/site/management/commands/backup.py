from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from pumpcheck.accounts.models import User
from pumpcheck.site.backup.archive import cause_of, refuse_if_nothing_is_installed, write_backup
from pumpcheck.system.processes import yield_to_users

WRITTEN_WITHOUT_LOST_FILES, NOT_WRITTEN = 1, 2


class Command(BaseCommand):
    help = "Write the database and all files into one zip. The server may keep running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("out", type=Path, metavar="OUT")

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["out"]
        yield_to_users()
        try:
            refuse_if_nothing_is_installed()
            user_count = User.objects.count()
            file_count, lost = write_backup(path)
        except Exception as error:  # Python's own exit code, 1, would say that it is written
            message = f"{path}: no backup was written: {cause_of(error)}"
            raise CommandError(message, returncode=NOT_WRITTEN) from error
        self.stdout.write(f"{path} holds the work of {user_count} users, with {file_count} files.")
        if lost:
            message = f"These files were already lost: {', '.join(sorted(lost))}"
            raise CommandError(message, returncode=WRITTEN_WITHOUT_LOST_FILES)
