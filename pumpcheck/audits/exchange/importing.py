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
from pumpcheck.audits.comparing import ComparedCalculation
from pumpcheck.audits.exchange.changes import PUMP_FIELDS, Changes
from pumpcheck.audits.exchange.comparisons import comparisons_for
from pumpcheck.audits.exchange.planning import plan
from pumpcheck.audits.exchange.reading import Row
from pumpcheck.audits.exchange.steps import History, Step, issuing_in_order
from pumpcheck.audits.layout import LAYOUT, as_in_the_form
from pumpcheck.audits.models import Audit
from pumpcheck.audits.tool import AUDIT
from pumpcheck.core.audit.comparison import Comparison
from pumpcheck.intake.entries import entries_for
from pumpcheck.plants.models import Pump, Station
from pumpcheck.plants.register import Register
from pumpcheck.records.issuing import current_letterhead, freeze
from pumpcheck.records.models import SealedReport
from pumpcheck.records.sealing import seal, store

# After these, the plan is made under the lock: slower for the others, but sure to end.
TRIES_WITHOUT_LOCK = 5
REPORTS_IN_A_BATCH = 100


def carry_out(rows: list[Row], user: User) -> list[Step]:
    return Import(rows, user).carry_out() if rows else []


class Import:
    def __init__(self, rows: list[Row], user: User) -> None:
        self._rows, self._user = rows, user
        self._utilities = list({row.utility for row in rows})
        self._letterhead = current_letterhead(user.name)
        self._started_at = timezone.now()
        self._built: dict[tuple[Any, ...], Audit] = {}
        self._sealed: list[SealedReport] = []

    def carry_out(self) -> list[Step]:
        """A second click finds the register changed, plans again, and has nothing to add."""
        for _try in range(TRIES_WITHOUT_LOCK):
            planned_on = _state_of(self._utilities)
            steps, audits, changes = self._prepare()
            try:
                with transaction.atomic():
                    _lock(self._utilities)
                    if _state_of(self._utilities) == planned_on:
                        return self._write(steps, audits, changes)
            except IntegrityError:
                continue  # on PostgreSQL, the lock keeps nobody from adding a pump or a revision
        with transaction.atomic():
            _lock(self._utilities)
            return self._write(*self._prepare())

    def keep(self, sealed: list[SealedReport], share_built: float) -> None:
        """Take a batch of reports, whose audits are not stored yet and may never be."""
        self._sealed += sealed

    def finish(self, steps: list[Step]) -> None:
        """Called within the transaction that writes the import. An exception undoes it."""

    def _prepare(self) -> tuple[list[Step], list[Audit], Changes]:
        history = History(self._utilities)
        steps = plan(self._rows, Register(self._utilities), history)
        issuing = issuing_in_order(steps)
        compared = comparisons_for(issuing, history)
        missing = [step for step in issuing if _key_of(step) not in self._built]
        for start in range(0, len(missing), REPORTS_IN_A_BATCH):
            batch = missing[start : start + REPORTS_IN_A_BATCH]
            sealed = [
                report for step in batch for report in self._build(step, compared[step.row.number])
            ]
            self.keep(sealed, 1 - (len(missing) - start - len(batch)) / len(issuing))

        audits = [self._built[_key_of(step)] for step in issuing]
        for step, audit in zip(issuing, audits, strict=True):
            audit.pump, audit.pump_before = step.pump, None  # an earlier try had its own
        return steps, audits, Changes(steps, audits, history)

    def _build(self, step: Step, comparison: Comparison) -> list[SealedReport]:
        assert step.row.calculation is not None
        inputs = replace(
            step.row.calculation.inputs, station=step.pump.station.name, pump=step.pump.name
        )
        units = LAYOUT.offered_units(step.row.calculation.units)
        in_files_order = self._started_at + timedelta(microseconds=step.row.number)
        audit = self._built[_key_of(step)] = Audit(
            pump=step.pump,
            utility=step.row.utility,
            changed_by=self._user,
            entries=entries_for(LAYOUT, as_in_the_form(inputs), units),
            corrects=step.corrects,
            revision=step.corrects.revision + 1 if step.corrects else 1,
            started_at=step.corrects.started_at if step.corrects else in_files_order,
            is_imported=True,
        )
        calculation = ComparedCalculation(
            **vars(step.row.calculation) | {"inputs": inputs}, comparison=comparison
        )
        freeze(audit, calculation, self._user, self._letterhead)
        return seal(AUDIT, audit, calculation)

    def _write(self, steps: list[Step], audits: list[Audit], changes: Changes) -> list[Step]:
        changes.write()
        issued = {audit.pk for audit in audits}
        store(report for report in self._sealed if report.record in issued)
        self.finish(steps)
        return steps


def _key_of(step: Step) -> tuple[Any, ...]:
    """All that a step's report depends on."""
    return step.row.number, step.measured_on, step.pump.station.name, step.pump.name, step.corrects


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
