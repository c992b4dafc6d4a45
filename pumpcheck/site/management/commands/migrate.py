from typing import Any

from django.core.management.commands import migrate
from django.db import connection

from pumpcheck.tables.database import back_up_before_migrating, is_behind


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        if is_behind(connection) and not (options["plan"] or options["check_unapplied"]):
            back_up_before_migrating()
        super().handle(*args, **options)
