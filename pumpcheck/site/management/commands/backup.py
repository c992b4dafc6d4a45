from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from pumpcheck.accounts.models import User
from pumpcheck.site.backup.archive import BackupError
from pumpcheck.site.backup.writing import write_backup
from pumpcheck.tables.setup import prepare_database


class Command(BaseCommand):
    help = "Write the database and all files into one zip. The server may keep running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("out", type=Path, metavar="OUT")

    def handle(self, *args: Any, **options: Any) -> None:
        prepare_database()
        path = options["out"]
        try:
            count, lost = write_backup(path)
        except (BackupError, OSError) as error:
            cause = getattr(error, "strerror", None) or error
            raise CommandError(f"{path}: no backup was written: {cause}", returncode=2) from None
        self.stdout.write(
            f"{path} holds the work of {User.objects.count()} users, with {count} files."
        )
        if lost:
            raise CommandError(f"These files were already lost: {', '.join(sorted(lost))}")
