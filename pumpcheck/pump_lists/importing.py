"""Making all of a file's changes at once, while others go on working.

The slow work is done with no lock. One short transaction then writes it all, if the register is
still as it was planned on. If not, the import is planned again, and keeps the reports it has built.
"""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.db import IntegrityError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from pumpcheck.accounts.models import User, Utility
from pumpcheck.intake.entries import entries_for
from pumpcheck.plants.models import Pump, Station
from pumpcheck.plants.register import Register
from pumpcheck.plants.tariffs import tariff_of
from pumpcheck.pump_lists.changes import PUMP_FIELDS, Changes
from pumpcheck.pump_lists.planned_rows import IssuedChecks, PlannedRow, issuing_in_order
from pumpcheck.pump_lists.planning import comparisons_for, plan
from pumpcheck.pump_lists.reading import ListRow
from pumpcheck.records.issuing import freeze
from pumpcheck.records.letterhead import current_letterhead
from pumpcheck.records.models import SealedReport
from pumpcheck.records.sealing import seal, store
from pumpcheck.system.all_cores import on_all_cores
from pumpcheck.tools.coarse_check.comparing import ComparedCalculation
from pumpcheck.tools.coarse_check.core.comparison import Comparison
from pumpcheck.tools.coarse_check.form import LAYOUT, as_in_the_form
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.tool import AUDIT

# After these, the plan is made under the lock: slower for the others, but sure to end.
TRIES_WITHOUT_LOCK = 5
REPORTS_IN_A_BATCH = 100
# Further processes take a second or two to start.
LEAST_ROWS_FOR_ALL_CORES = 3000

Unsealed = tuple[Audit, ComparedCalculation]


def carry_out(rows: list[ListRow], user: User) -> list[PlannedRow]:
    return Import(rows, user).carry_out() if rows else []


class Import:
    uses_all_cores = False

    def __init__(self, rows: list[ListRow], user: User) -> None:
        self._rows, self._user = rows, user
        self._utilities = list({row.utility for row in rows})
        self._letterhead = current_letterhead(user.name)
        self._started_at = timezone.now()
        self._built: dict[tuple[Any, ...], Audit] = {}
        self._sealed: list[SealedReport] = []

    def carry_out(self) -> list[PlannedRow]:
        """A second click finds the register changed, plans again, and has nothing to add."""
        for _try in range(TRIES_WITHOUT_LOCK):
            planned_on = _state_of(self._utilities)
            planned_rows, audits, changes = self._prepare()
            try:
                with transaction.atomic():
                    _lock(self._utilities)
                    if _state_of(self._utilities) == planned_on:
                        return self._write(planned_rows, audits, changes)
            except IntegrityError:
                continue  # on PostgreSQL, the lock keeps nobody from adding a pump or a revision
        with transaction.atomic():
            _lock(self._utilities)
            return self._write(*self._prepare())

    def keep(self, sealed: list[SealedReport], share_built: float) -> None:
        """Take a batch of reports, whose audits are not stored yet and may never be."""
        self._sealed += sealed

    def finish(self, planned_rows: list[PlannedRow]) -> None:
        """Called within the transaction that writes the import. An exception undoes it."""

    def _prepare(self) -> tuple[list[PlannedRow], list[Audit], Changes]:
        history = IssuedChecks(self._utilities)
        planned_rows = plan(self._rows, Register(self._utilities), history)
        issuing = issuing_in_order(planned_rows)
        compared = comparisons_for(issuing, history)
        missing = [planned for planned in issuing if _key_of(planned) not in self._built]
        starts = range(0, len(missing), REPORTS_IN_A_BATCH)
        batches = (
            [
                self._build(planned, compared[planned.row.number])
                for planned in missing[start : start + REPORTS_IN_A_BATCH]
            ]
            for start in starts
        )
        is_long = self.uses_all_cores and len(missing) >= LEAST_ROWS_FOR_ALL_CORES
        sealed_batches = on_all_cores(_seal_all, batches) if is_long else map(_seal_all, batches)
        for start, sealed in zip(starts, sealed_batches, strict=True):
            left = max(len(missing) - start - REPORTS_IN_A_BATCH, 0)
            self.keep(sealed, 1 - left / len(issuing))

        audits = [self._built[_key_of(planned)] for planned in issuing]
        for planned, audit in zip(issuing, audits, strict=True):
            audit.pump, audit.pump_before = planned.pump, None  # an earlier try had its own
        return planned_rows, audits, Changes(planned_rows, audits, history)

    def _build(self, planned: PlannedRow, comparison: Comparison) -> Unsealed:
        assert planned.row.calculation is not None
        inputs = replace(
            planned.row.calculation.inputs,
            station=planned.pump.station.name,
            pump=planned.pump.name,
        )
        units = LAYOUT.offered_units(planned.row.calculation.units)
        in_files_order = self._started_at + timedelta(microseconds=planned.row.number)
        audit = self._built[_key_of(planned)] = Audit(
            pump=planned.pump,
            utility=planned.row.utility,
            changed_by=self._user,
            entries=entries_for(LAYOUT, as_in_the_form(inputs), units),
            corrects=planned.corrects,
            revision=planned.corrects.revision + 1 if planned.corrects else 1,
            started_at=planned.corrects.started_at if planned.corrects else in_files_order,
            is_imported=True,
        )
        tariff = tariff_of(planned.row.utility, planned.pump.station)
        calculation = ComparedCalculation(
            **vars(planned.row.calculation) | {"inputs": inputs, "tariff": tariff},
            comparison=comparison,
        )
        freeze(audit, calculation, self._user, self._letterhead)
        return audit, calculation

    def _write(
        self, planned_rows: list[PlannedRow], audits: list[Audit], changes: Changes
    ) -> list[PlannedRow]:
        changes.write()
        issued = {audit.pk for audit in audits}
        store(report for report in self._sealed if report.record in issued)
        self.finish(planned_rows)
        return planned_rows


def _seal_all(batch: list[Unsealed]) -> list[SealedReport]:
    return [report for audit, calculation in batch for report in seal(AUDIT, audit, calculation)]


def _key_of(planned: PlannedRow) -> tuple[Any, ...]:
    """All that a row's report depends on."""
    return (
        planned.row.number,
        planned.measured_on,
        planned.pump.station.name,
        planned.pump.name,
        planned.corrects,
    )


def _lock(utilities: list[Utility]) -> None:
    """SQLite has locked everything by now."""
    if connection.features.has_select_for_update:
        for rows in (
            Utility.objects.filter(pk__in=[utility.pk for utility in utilities]),
            Pump.objects.filter(station__in=Station.objects.filter(utility__in=utilities)),
        ):
            locking = rows.select_for_update(no_key=True)
            list(locking.order_by("pk").values_list("pk"))


def _state_of(utilities: list[Utility]) -> list[set[Any]]:
    """All that a plan rests on. Typing into a draft changes none of it."""
    stations = Station.objects.filter(utility__in=utilities)
    pumps = Pump.objects.filter(station__utility__in=utilities)
    audits = Audit.objects.filter(utility__in=utilities).exclude(issued_at=None, corrects=None)
    return [
        _raw_rows(stations.values_list("pk", "utility", "name", "retired_on")),
        _raw_rows(pumps.values_list("pk", "station", "name", "retired_on", *PUMP_FIELDS)),
        _raw_rows(audits.values_list("pk", "pump", "issued_at", "withdrawn_at")),
    ]


def _raw_rows(rows: QuerySet[Any, Any]) -> set[Any]:
    """They are only compared, and under the lock there is no time to convert them."""
    with connection.cursor() as cursor:
        cursor.execute(*rows.order_by().query.sql_with_params())
        return set(cursor.fetchall())
