"""What all commands share that read a file and print a report."""

from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from pumpcheck.accounts.models import Country
from pumpcheck.intake.file_errors import FileError
from pumpcheck.records.letterhead import current_letterhead, imprint_from
from pumpcheck.reports.languages import locale_of
from pumpcheck.reports.pdf import render_pdf
from pumpcheck.reports.printing import MissingPangoError
from pumpcheck.reports.report import Report
from pumpcheck.tables.database import prepare_database
from pumpcheck.tables.models import TableVersion

BAD_INPUT = 2
MOST_ERRORS_SHOWN = 50
MOST_REPORTS_IN_A_PDF = 100


class ReportingCommand(BaseCommand):
    """Answers with the installation's active tables, and stores nothing."""

    requires_system_checks = []
    suppressed_base_arguments = {
        "--force-color",
        "--no-color",
        "--pythonpath",
        "--settings",
        "--traceback",
        "--verbosity",
        "--version",
    }

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--json", action="store_true", help="print only JSON")
        parser.add_argument("--pdf", type=Path, metavar="OUT", help="also write the report")
        parser.add_argument("--lang", choices=list(dict(settings.LANGUAGES)), default="en")
        parser.add_argument("--country", choices=Country.values, default=Country.SWITZERLAND)
        parser.add_argument("--author", default="", help="the name to put on the PDF")

    def answer(self, options: dict[str, Any]) -> str:
        """Write any PDF, and return what to print."""
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        self.options = options
        prepare_database()
        self.version = TableVersion.active()
        with translation.override(locale_of(options["lang"], options["country"])):
            self.stdout.write(self.answer(options))

    def write_pdf(self, reports: Sequence[Report]) -> None:
        if len(reports) > MOST_REPORTS_IN_A_PDF:
            text = _("One PDF takes at most {most} reports.")
            self.refuse([text.format(most=MOST_REPORTS_IN_A_PDF)])
        letterhead = current_letterhead(self.options["author"])
        try:
            pdf = render_pdf(reports, imprint_from(letterhead, date=timezone.localdate()))
        except MissingPangoError as error:
            raise CommandError(str(error), returncode=BAD_INPUT) from None
        self.write_file(self.options["pdf"], pdf)

    def refuse(self, errors: Sequence[str]) -> None:
        shown = list(errors[:MOST_ERRORS_SHOWN])
        if len(errors) > len(shown):
            shown.append(_("… and {count} more.").format(count=len(errors) - len(shown)))
        if shown:
            raise CommandError("\n".join(shown), returncode=BAD_INPUT)

    @contextmanager
    def reading(self, file: Path) -> Iterator[None]:
        try:
            yield
        except FileError as error:
            self.refuse([f"{file}: {error}"])

    def write_file(self, path: Path, content: bytes) -> None:
        try:
            path.write_bytes(content)
        except OSError as error:
            cause = _("The file cannot be written: {cause}").format(cause=error.strerror)
            self.refuse([f"{path}: {cause}"])
