"""The studies that measures come from: what each touches, and which one speaks for it today."""

import uuid
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import starmap
from typing import Any, Literal

import msgspec
from django.db.models import Q

from pumpcheck.accounts.models import Utility
from pumpcheck.plan.checks import CheckFlag, Checks
from pumpcheck.plan.models import Measure
from pumpcheck.plants.models import IN_SERVICE, Pump
from pumpcheck.records.drafts import key_of_second_try
from pumpcheck.studies.models import Study
from pumpcheck.studies.scope import Scope
from pumpcheck.tools.pump_study.models import PumpStudy

Flag = (
    CheckFlag
    | Literal[
        "corrected", "newer_study", "station_study", "newer_check", "needs_new_run", "exceeds_use"
    ]
)
_WORST_FIRST: tuple[Flag, ...] = (
    "withdrawn",
    "doubted",
    "check_corrected",
    "newer_check",
    "amended",
)
_OF_EVERY_RECORD = ("pk", "corrects", "issued_at", "withdrawn_at")


@dataclass(kw_only=True, eq=False)
class Source:
    """An issued study. A pump stands in `touches` by its key."""

    key: uuid.UUID
    tool: str
    touches: frozenset[Hashable]
    based_on: date
    first_issued_at: datetime
    # The newer readings come later. No correction and no second issue changes this.
    order: tuple[Any, ...]
    flag: Flag | None
    weighs_measures: bool = True
    # See studies.scope.Scope.
    checks: tuple[tuple[uuid.UUID, int], ...] = ()
    is_sequence: bool = False
    judges_pumps: bool = False
    # The study in force that speaks in its place.
    replaced_by: "Source | None" = None

    @property
    def speaks(self) -> bool:
        return self.flag in (None, "amended")


class Sources:
    def __init__(self, utilities: Sequence[Utility], measures: Collection[Measure]) -> None:
        issued = {"utility__in": utilities, "issued_at__isnull": False}
        of_pumps = list(
            PumpStudy.objects.filter(**issued).values_list(
                *_OF_EVERY_RECORD, "pump", "audit", named=True
            )
        )
        of_stations = list(
            Study.objects.filter(**issued, scope__isnull=False).values_list(
                *_OF_EVERY_RECORD, "kind", "station", "pumps", "scope", named=True
            )
        )
        self._history = _History([*of_pumps, *of_stations])
        self._read_register(of_stations, measures)
        pump_by_check = {row.audit: row.pump for row in of_pumps} | {
            key: measure.pump_id
            for measure in measures
            for key in (measure.compared_audit_id, measure.after_audit_id)
            if key and measure.pump_id
        }
        scopes = {row.pk: msgspec.convert(row.scope, Scope) for row in of_stations}
        pump_by_check |= {key: pump for scope in scopes.values() for key, pump in scope.checks}
        own_pumps = {measure.pump_id for measure in measures if measure.pump_id}
        self.checks = Checks(
            {*self._in_service, *own_pumps, *pump_by_check.values()}, pump_by_check
        )

        found = [
            *map(self._of_pump, of_pumps),
            *(self._of_station(row, scopes[row.pk]) for row in of_stations),
        ]
        self._by_key = {source.key: source for source in found}
        self._find_replacements()
        for source in found:
            if source.speaks and any(starmap(self.checks.has_pump_changed, source.checks)):
                source.flag = "newer_check"
        self._let_stations_speak_for_their_pumps()
        # The pumps that a study in force has judged. Most studies of a station judge its control.
        self.studied_pumps = {
            pump
            for source in found
            if source.speaks and source.judges_pumps
            for _key, pump in source.checks
        }

    def __iter__(self) -> Iterator[Source]:
        return iter(self._by_key.values())

    def of(self, measure: Measure) -> Source | None:
        return self._by_key.get(measure.source_id) if measure.source_id else None

    def touched_by(self, measure: Measure) -> frozenset[Hashable]:
        if measure.stands_apart:
            return frozenset({("apart", measure.pk)})
        if measure.pump_id:
            return frozenset({measure.pump_id})
        source = self.of(measure)
        return source.touches if source else self._whole_station(measure.station_id)

    def use_kwh_a(self, touches: frozenset[Hashable]) -> float | None:
        """Known only where each of the pumps has a check that is not in doubt."""
        uses = [self.checks.today.get(plant) for plant in touches if isinstance(plant, int)]
        return sum(use.energy_kwh_a for use in uses if use) if uses and all(uses) else None

    def _read_register(self, of_stations: Sequence[Any], measures: Collection[Measure]) -> None:
        stations = {row.station for row in of_stations} | {each.station_id for each in measures}
        named = {key for row in of_stations for key in row.pumps or ()}
        pumps = Pump.objects.filter(Q(station__in=stations) | Q(pk__in=named), IN_SERVICE)
        self._in_service = dict(pumps.order_by().values_list("pk", "station"))
        self._by_station: dict[int | None, set[int]] = defaultdict(set)
        for pump, station in self._in_service.items():
            self._by_station[station].add(pump)

    def _whole_station(self, station: int | None) -> frozenset[Hashable]:
        return frozenset({("station", station), *self._by_station[station]})

    def _of_pump(self, row: Any) -> Source:
        check, first_issued_at = self.checks[row.audit], self._history.first_issued_at(row)
        return Source(
            key=row.pk,
            tool=PumpStudy.tool_name,
            touches=frozenset({row.pump}),
            based_on=check.order[0],
            first_issued_at=first_issued_at,
            order=(*check.order, first_issued_at),
            flag=self._history.flag(row) or check.flag,
            checks=((row.audit, row.pump),),
            judges_pumps=True,
        )

    def _of_station(self, row: Any, scope: Scope) -> Source:
        first_issued_at = self._history.first_issued_at(row)
        named = frozenset(key for key in row.pumps or () if key in self._in_service)
        network = {("network", scope.plant)} if scope.plant else set()
        return Source(
            key=row.pk,
            tool=row.kind,
            touches=(named or self._whole_station(row.station)) | network,
            based_on=scope.read_from,
            first_issued_at=first_issued_at,
            order=(scope.read_until, first_issued_at),
            flag=self._history.flag(row) or self._flag_of_basis(scope),
            weighs_measures=scope.weighs_measures,
            checks=scope.checks,
            is_sequence=scope.is_sequence,
            judges_pumps=scope.judges_pumps,
        )

    def _flag_of_basis(self, scope: Scope) -> Flag | None:
        """The worst that has happened to what a station's study rests on."""
        if scope.needs_new_run:
            return "needs_new_run"
        flags: set[Flag | None] = {self.checks[key].flag for key, _pump in scope.checks}
        if any(pump not in self._in_service for _key, pump in scope.checks):
            flags.add("newer_check")
        return next((flag for flag in _WORST_FIRST if flag in flags), None)

    def _let_stations_speak_for_their_pumps(self) -> None:
        """A pump study knows nothing of the other pumps, so it gives way even to an older one."""
        alone = [source for source in self if source.tool == PumpStudy.tool_name]
        speakers = {
            pump: source
            for source in self
            if source.speaks and source.judges_pumps and source.tool != PumpStudy.tool_name
            for _key, pump in source.checks
        }
        for source in alone:
            if speaker := speakers.get(source.checks[0][1]):
                source.flag = "station_study" if source.speaks else source.flag
                source.replaced_by = speaker

    def _find_replacements(self) -> None:
        """Studies of one tool that touch the same plant answer the same question."""
        speakers: dict[tuple[str, Hashable], Source] = {}

        def speaker_for(source: Source) -> Source | None:
            found = (speakers.get((source.tool, plant)) for plant in source.touches)
            return max(filter(None, found), key=lambda speaker: speaker.order, default=None)

        silent = [source for source in self if not source.speaks]
        in_force = (source for source in self if source.speaks and source.weighs_measures)
        for source in sorted(in_force, key=lambda source: source.order, reverse=True):
            if newer := speaker_for(source):
                source.flag, source.replaced_by = "newer_study", newer
            else:
                speakers |= {(source.tool, plant): source for plant in source.touches}
        for source in silent:
            speaker = speaker_for(source)
            if speaker and (
                speaker.order >= source.order or speaker.first_issued_at >= source.first_issued_at
            ):
                source.replaced_by = speaker


class _History:
    """Which issued studies are revisions or second issues of which."""

    def __init__(self, rows: Sequence[Any]) -> None:
        self._corrections = {row.corrects: row for row in rows if row.corrects}
        self._earlier = {key_of_second_try(row.pk): row for row in rows if row.withdrawn_at} | {
            self._corrections[row.pk].pk: row for row in rows if row.pk in self._corrections
        }

    def first_issued_at(self, row: Any) -> datetime:
        while row.pk in self._earlier:
            row = self._earlier[row.pk]
        issued_at: datetime = row.issued_at
        return issued_at

    def flag(self, row: Any) -> Flag | None:
        newest = row
        while newest.pk in self._corrections:
            newest = self._corrections[newest.pk]
        if newest.withdrawn_at:
            return "withdrawn"
        return None if newest is row else "corrected"
