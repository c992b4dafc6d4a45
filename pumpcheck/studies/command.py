"""What the studies' commands share: one input file, logs, and progress on standard error."""

import time
from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from pumpcheck.core.fields import values_of
from pumpcheck.core.series import Log
from pumpcheck.core.tariff import MarketPrices
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.logs.columns import note_text
from pumpcheck.intake.logs.guessing import guess_all
from pumpcheck.intake.logs.mapping import ROLES, Meaning, unit_of
from pumpcheck.intake.logs.prices import price_notes, read_prices
from pumpcheck.intake.logs.reading import log_sheet, read_log, sheet_of_files
from pumpcheck.intake.sheets.sheet import Column
from pumpcheck.intake.text_files import read_file
from pumpcheck.records.command import AnyCalculation, CalculatingCommand
from pumpcheck.reports.numbers import significant
from pumpcheck.reports.report import Text

SECONDS_BETWEEN_REPORTS = 3


class StudyCommand(CalculatingCommand):
    _reported_at: float | None = None
    _file_names: tuple[str, ...] = ()

    def read_input(self, path: Path) -> bytes:
        """Read a further file, which the report then names."""
        self._file_names += (path.name,)
        with self.reading(path):
            return read_file(path)

    def calculate_all(self, file: Path, rows: Mapping[Any, Any]) -> list[AnyCalculation]:
        return [
            replace(calculation, file_names=(file.name, *self._file_names))
            for calculation in super().calculate_all(file, rows)
        ]

    def add_price_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--tariff", type=Path, metavar="FILE", help="a price file")
        parser.add_argument("--tariff-column", default="", metavar="TITLE", help="or a part of it")

    def read_market(self, currency: str) -> MarketPrices | None:
        if not (path := self.options.get("tariff")):
            return None
        with self.reading(path):
            column = self.options["tariff_column"]
            market = read_prices(self.read_input(path), currency=currency, column=column)
        self.tell(path, price_notes(market))
        return market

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
        files = [(str(file), self.read_input(file)) for file in (path, *more)]
        with self.reading(Path(", ".join(map(str, (path, *more))))):
            sheet = sheet_of_files(files) if more else log_sheet(files[0][1])
            titles = [column.title for column in sheet.columns]
            guesses = list(zip(titles, guess_all(sheet), strict=True))
            told = dict(self._corrections(options["column"], sheet.columns))
            if chosen := options.get("tariff_column", "").casefold():
                prices = (title for title, guess in guesses if guess.role == "price")
                told |= {title: Meaning() for title in prices if chosen not in title.casefold()}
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

    def _corrections(
        self, given: Sequence[str], columns: Sequence[Column]
    ) -> list[tuple[str, Meaning]]:
        corrections, titles = [], {column.title: column for column in columns}
        for text in given:
            title, _equals, meaning = text.rpartition("=")
            role, *rest = meaning.removeprefix("none").split(":")
            if title not in titles or role not in ROLES:
                raise FileError("unknown_correction", text=text)
            pump = int(rest.pop(0)) if rest and rest[0].isdecimal() else 0
            corrections.append(
                (title, Meaning(role, pump, "".join(rest) or unit_of(titles[title], role)))
            )
        return corrections
