"""What the studies' commands share: one input file, logs, and progress on standard error."""

import time
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.core.fields import values_of
from pumpcheck.core.series import Log
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs.columns import note_text
from pumpcheck.intake.logs.guessing import guess_all
from pumpcheck.intake.logs.mapping import ROLES, Meaning
from pumpcheck.intake.logs.reading import log_sheet, read_log, sheet_of_files
from pumpcheck.intake.text_files import read_file
from pumpcheck.records.command import CalculatingCommand
from pumpcheck.reports.numbers import significant
from pumpcheck.reports.report import Text

SECONDS_BETWEEN_REPORTS = 3


class StudyCommand(CalculatingCommand):
    _reported_at: float | None = None

    def add_log_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="TITLE=ROLE[:PUMP][:UNIT]",
            help=f"correct a guess. Roles: {', '.join(filter(None, ROLES))}, or none",
        )
        parser.add_argument(
            "--keep-pump-order",
            action="store_true",
            help="count the log's pumps type by type, whatever their flow and power",
        )
        self.add_dates_argument(parser)

    def add_dates_argument(self, parser: ArgumentParser) -> None:
        parser.add_argument("--dates", choices=("day-first", "month-first"), help="for 03/04/2026")

    @property
    def day_first(self) -> bool | None:
        return {"day-first": True, "month-first": False}.get(self.options.get("dates") or "")

    def read_log(
        self, path: Path, options: dict[str, Any], needs: str, *, more: Sequence[Path] = ()
    ) -> Log:
        """`more` are further files of the same log."""
        files = []
        for file in (path, *more):
            with self.reading(file):
                files.append((str(file), read_file(file)))
        with self.reading(path.parent if more else path):
            sheet = sheet_of_files(files) if more else log_sheet(files[0][1])
            titles = [column.title for column in sheet.columns]
            guesses = list(zip(titles, guess_all(sheet), strict=True))
            told = dict(self._corrections(options["column"], titles))
            meanings = [told.get(title, guess) for title, guess in guesses]
            has_moved_a_pump = any(
                0 != told.get(title, guess).pump != guess.pump != 0 for title, guess in guesses
            )
            log = read_log(
                sheet,
                meanings,
                needs=needs,
                day_first=self.day_first,
                guessed=set(titles) - told.keys(),
                is_pump_order_open=not (has_moved_a_pump or options.get("keep_pump_order")),
            )
        read = (
            f"{title} = {':'.join(str(part) for part in values_of(meaning).values() if part)}"
            for title, meaning in zip(titles, meanings, strict=True)
            if meaning.role
        )
        self.tell(path, ["; ".join(read), *map(note_text, log.notes)])
        return log

    def tell(self, path: Path, notes: Sequence[Text]) -> None:
        for note in notes:
            self.stderr.write(f"{path}: {note}", style_func=str)

    def progress(self, share: float, best_cost: float | None = None) -> None:
        now = time.monotonic()
        if self._reported_at is None:
            self._reported_at = now
        elif now - self._reported_at > SECONDS_BETWEEN_REPORTS:
            self._reported_at = now
            best = (
                ""
                if best_cost is None
                else _("Best cost so far") + f": {significant(best_cost, 5)}"
            )
            self.stderr.write(f"{share:.0%}  {best}".strip(), style_func=str)

    def _corrections(self, given: Sequence[str], titles: list[str]) -> list[tuple[str, Meaning]]:
        corrections = []
        for text in given:
            title, _equals, meaning = text.rpartition("=")
            role, *rest = meaning.removeprefix("none").split(":")
            if title not in titles or role not in ROLES:
                raise FileError("unknown_correction", text=text)
            pump = int(rest.pop(0)) if rest and rest[0].isdecimal() else 0
            corrections.append((title, Meaning(role, pump, "".join(rest))))
        return corrections
