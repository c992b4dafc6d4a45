from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from pumpcheck.site.backup.archive import BackupError
from pumpcheck.site.backup.restoring import restore_backup


class Command(BaseCommand):
    help = "Fill an empty installation from a backup, whichever database either uses."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument(
            "--set-aside",
            action="store_true",
            help="rename the SQLite database that is there, and pass over unknown files",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            count = restore_backup(options["file"], sets_aside=options["set_aside"])
        except (BackupError, OSError) as error:
            raise CommandError(f"{options['file']}: {error}", returncode=2) from None
        self.stdout.write(f"Restored the database and {count} files.")
