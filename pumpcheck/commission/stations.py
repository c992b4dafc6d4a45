"""A chapter for each station: its year, the engineer's words, its pumps, studies and measures."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from django.utils.translation import gettext as _

from pumpcheck.commission.models import StationPhoto
from pumpcheck.plan import grids
from pumpcheck.plan.account import PumpGroup
from pumpcheck.plan.lines import PlanLine
from pumpcheck.plan.proposing import PROPOSING_TOOLS
from pumpcheck.plants.models import Pump
from pumpcheck.portfolio import balance_words
from pumpcheck.portfolio.archive import reports_of
from pumpcheck.portfolio.balance import StationUse, Use
from pumpcheck.portfolio.selection import Selection
from pumpcheck.records.sealing import issued_report
from pumpcheck.reports.languages import active_language
from pumpcheck.reports.numbers import (
    MISSING,
    column_title,
    day,
    fixed,
    labelled,
    money,
    significant,
)
from pumpcheck.reports.report import Block, Chapter, Figures, Grid, Notes, Paragraph, Photo, Photos
from pumpcheck.screening.wording import alert_text


class Stations:
    """It reads what all the chapters need at once."""

    def __init__(self, selection: Selection, photos: Sequence[StationPhoto]) -> None:
        self._groups = selection.groups_of(selection.pumps)
        self._pumps: dict[int, list[Pump]] = defaultdict(list)
        for pump in selection.ranked("name"):
            self._pumps[pump.station_id].append(pump)
        self._lines: dict[int | None, list[PlanLine]] = defaultdict(list)
        for line in selection.plan.lines:
            measure = line.measure
            if line.group != "set_aside":
                self._lines[measure.pump.station_id if measure.pump else measure.station_id].append(
                    line
                )
        self._alerts: dict[int | None, list[str]] = defaultdict(list)
        for plant, trend in selection.screening.alerts:
            self._alerts[plant.station_id].append(
                labelled(plant.pump or plant.station, alert_text(plant, trend))
            )
        self._photos: dict[int, list[Photo]] = defaultdict(list)
        for photo in photos:
            self._photos[photo.station_key].append(Photo(str(photo.pk), photo.caption))
        self._studies = _studies_by_station(selection)

    def chapter(self, station: StationUse, text: str, years: Mapping[int, Use]) -> Chapter:
        blocks = list(self._blocks(station, text, years))
        nothing = Paragraph(_("Nothing has been measured or studied here yet."))
        return Chapter(station.name, blocks or [nothing], level=2)

    def _blocks(self, station: StationUse, text: str, years: Mapping[int, Use]) -> Iterator[Block]:
        key = station.key
        if station.parts:
            yield Figures(balance_words.figures(station))
        if station.parts and station.unknown:
            note = _("These figures leave out: {pumps}.").format(pumps=", ".join(station.unknown))
            yield Paragraph(note, is_small=True)
        if text:
            yield Paragraph(text)
        if self._pumps[key]:
            yield self._pump_grid(self._pumps[key])
        if self._alerts[key]:
            yield Notes(_("Getting worse"), self._alerts[key])
        if self._studies[key]:
            yield Notes(_("What the studies found"), self._studies[key])
        if self._lines[key]:
            yield grids.measures(_("Measures"), self._lines[key], within_a_station=True)
        if len(years) > 1:
            rows = [[str(year), *balance_words.cells(use)] for year, use in years.items()]
            header = balance_words.header(_("Year"))
            yield Grid(
                _("Over the years, by the meters"), rows, header, widths=(15, 17, 17, 17, 17, 17)
            )
        if self._photos[key]:
            yield Photos(self._photos[key])

    def _pump_grid(self, pumps: Sequence[Pump]) -> Grid:
        header = [
            _("Pump"),
            _("Finding"),
            _("Measured on"),
            column_title(_("Flow"), "l/s"),
            column_title(_("Needed head"), "m"),
            column_title(_("Energy per m³"), "kWh/m³"),
            _("E-factor"),
            _("Possible saving a year"),
        ]
        rows = [self._pump_row(pump) for pump in pumps]
        return Grid(_("The pumps"), rows, header, "", 2, (18, 15, 12, 9, 13, 11, 9, 13))

    def _pump_row(self, pump: Pump) -> list[str]:
        make = " ".join(filter(None, map(pump.nameplate.get, ("manufacturer", "model"))))
        group, status = self._groups[pump.pk], getattr(pump, "status", None)
        findings = [group.label]
        if status and status.latest_is_doubted and group != PumpGroup.IN_DOUBT:
            findings.append(PumpGroup.IN_DOUBT.label)
        named = [f"{pump.name}\n{make}".strip(), "\n".join(map(str, findings))]
        if status is None:
            return [*named, *[MISSING] * 6]
        return [
            *named,
            day(status.measured_on),
            *map(significant, (status.flow_l_s, status.needed_head_m, status.kwh_m3)),
            fixed(status.e_factor, 2),
            money(status.saving_cost_a, status.currency),
        ]


def _studies_by_station(selection: Selection) -> dict[int, list[str]]:
    """The verdict of each study that still speaks, as it was issued."""
    speaking = {source.key for source in selection.plan.sources if source.speaks}
    found: dict[int, list[str]] = defaultdict(list)
    for tool in PROPOSING_TOOLS.values():
        for record in reports_of(tool, selection).defer("entries").order_by("issued_at"):
            if record.pk in speaking and (station := tool.station_of(record)):
                verdict = issued_report(tool, record, active_language()).verdict()
                pump = getattr(record, "pump", None)
                about = ", ".join(filter(None, (pump and pump.name, day(record.issued_local))))
                found[station.pk].append(
                    f"{tool.title} ({about}) – {verdict.title}. {verdict.text}".strip()
                )
    return found
