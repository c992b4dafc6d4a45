"""An uploaded list: kept until it is confirmed, and read into checked and calculated rows."""

import time
import uuid
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import Http404
from django.utils.translation import gettext_lazy as _

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User, Utility
from pumpcheck.accounts.names import name_key
from pumpcheck.core.fields import InvalidInputError, refusal
from pumpcheck.intake.typed_units import TypedUnit, units_in
from pumpcheck.plants.nameplate import units_of_plate
from pumpcheck.plants.register import Register
from pumpcheck.pump_lists.checking import check_row
from pumpcheck.pump_lists.columns import read_pumps
from pumpcheck.pump_lists.pump_list import PumpList, UserAnswers
from pumpcheck.records.tool import Calculation
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.result import AuditResult
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.form import LAYOUT, PROBLEM_TEXTS
from pumpcheck.tools.coarse_check.models import Audit

_TEXTS = PROBLEM_TEXTS | {
    "unknown_utility": _(
        "You belong to no utility called “{name}”. Correct the name, or ask an admin to add it."
    ),
    "other_currency": _("The amounts are in {given}, but this utility’s currency is {expected}."),
    "earlier_currency": _(
        "That day’s report is in {earlier}, but this utility’s currency is now {now}. Name the "
        "row’s currency."
    ),
}
FOLDER = "imports"
KEPT_SECONDS = 24 * 3600
# The key of the answer for all rows that the preview had no room to ask about.
OTHER_ROWS = "*"


@dataclass(frozen=True)
class ListRow:
    """A pump, and its audit if the row holds readings."""

    number: int
    utility: Utility
    station: str
    pump: str
    # The values of the plate that the row itself gives.
    nameplate: dict[str, Any]
    calculation: Calculation[AuditInput, AuditTables, AuditResult] | None
    has_own_date: bool
    # Fields of the pump itself that the row gives: year_built and place.
    details: dict[str, Any] = field(default_factory=dict)
    # By field, as the form calls them.
    units: dict[str, str] = field(default_factory=dict)
    # What the user said, where the preview asked about this row. See planned_rows.Question.
    answer: str = ""


@dataclass
class Upload:
    records: PumpList
    rows: list[ListRow] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def read_upload(
    content: bytes,
    utilities: list[Utility],
    default: Utility,
    measured_on: date,
    said: UserAnswers | None = None,
) -> Upload:
    """`default` and `measured_on` serve the rows that name no utility or date."""
    version = TableVersion.active()
    tables = version.load(AuditTables)
    upload = Upload(read_pumps(content, said, tables.audit_constants.water))
    by_name = {name_key(utility.name): utility for utility in utilities}
    currencies, plates = _Currencies(), _KnownPlates()

    for number, raw in upload.records.rows.items():
        try:
            utility = by_name.get(name_key(raw["utility"])) if "utility" in raw else default
            if utility is None:
                raise refusal("utility", "unknown_utility", name=raw["utility"])
            defaults = {"measured_on": measured_on, "currency": utility.currency}
            plate, plate_units = plates.of(utility, raw)
            row = check_row(
                defaults | raw | {"utility": utility.name}, tables, ("station", "pump"), plate
            )
            calculation, units = None, units_in(raw)
            if row.audit:
                inputs, result = row.audit
                currencies.check(utility, inputs, raw)
                taken = {name: unit for name, unit in plate_units.items() if name not in raw}
                calculation = Calculation(inputs, tables, result, version, taken | units)
        except InvalidInputError as error:
            upload.errors += [
                upload.records.error(number, problem, _TEXTS) for problem in error.problems
            ]
            continue
        own_plate = {name: value for name, value in row.nameplate.items() if name in raw}
        # For the pump's later rows.
        plate |= own_plate
        plate_units |= {name: unit for name, unit in units.items() if name in own_plate}
        upload.rows.append(
            ListRow(
                number=number,
                utility=utility,
                station=row.values["station"],
                pump=row.values["pump"],
                nameplate=own_plate,
                calculation=calculation,
                has_own_date="measured_on" in raw,
                details=row.details,
                units=LAYOUT.offered_units(units),
            )
        )
    return upload


KnownPlate = tuple[dict[str, Any], dict[str, TypedUnit]]


class _KnownPlates:
    """Each pump's plate and its units, as the register and the rows so far have them."""

    def __init__(self) -> None:
        self._registers: dict[int, Register] = {}
        self._known: dict[tuple[int, str, str], KnownPlate] = {}

    def of(self, utility: Utility, raw: dict[str, Any]) -> KnownPlate:
        station, name, serial = (raw.get(key, "") for key in ("station", "pump", "serial_number"))
        key = (utility.pk, name_key(station), name_key(name))
        if key not in self._known:
            if utility.pk not in self._registers:
                self._registers[utility.pk] = Register([utility])
            pump = self._registers[utility.pk].find(utility, station, name, serial)
            plate, units = (pump.nameplate, pump.units) if pump else ({}, {})
            self._known[key] = dict(plate), dict(units_of_plate(plate, units))
        return self._known[key]


class _Currencies:
    """A report keeps its currency when its utility takes another, and so must its row."""

    def __init__(self) -> None:
        self._earlier: dict[int, dict[tuple[str, str, str], str]] = {}

    def check(self, utility: Utility, inputs: AuditInput, raw: dict[str, Any]) -> None:
        if utility.pk not in self._earlier:
            self._earlier[utility.pk] = self._in_other_currencies(utility)
        report = (name_key(inputs.station), name_key(inputs.pump), str(inputs.measured_on))
        earlier = self._earlier[utility.pk].get(report)
        if earlier and "currency" not in raw:
            raise refusal("currency", "earlier_currency", earlier=earlier, now=utility.currency)
        if inputs.currency not in (utility.currency, earlier):
            raise refusal(
                "currency", "other_currency", given=inputs.currency, expected=utility.currency
            )

    @staticmethod
    def _in_other_currencies(utility: Utility) -> dict[tuple[str, str, str], str]:
        """By today's names of station and pump, and the date of measurement."""
        issued = Audit.objects.filter(pump__station__utility=utility, issued_at__isnull=False)
        reports = issued.values_list("pump__station__name", "pump__name", "inputs").iterator()
        return {
            (name_key(station), name_key(pump), inputs["measured_on"]): inputs["currency"]
            for station, pump, inputs in reports
            if inputs and inputs["currency"] != utility.currency
        }


def keep(content: bytes) -> str:
    """Keep the file until the user confirms, and clear out those that nobody did."""
    token = uuid.uuid4().hex
    default_storage.save(f"{FOLDER}/{token}", ContentFile(content))
    for name in default_storage.listdir(FOLDER)[1]:
        kept_since = default_storage.get_modified_time(f"{FOLDER}/{name}").timestamp()
        if time.time() - kept_since > KEPT_SECONDS:
            default_storage.delete(f"{FOLDER}/{name}")
    return token


def kept(token: str) -> bytes | None:
    name = f"{FOLDER}/{token}"
    if not default_storage.exists(name):
        return None
    with default_storage.open(name) as file:
        return bytes(file.read())


def read_as_chosen(user: User, content: bytes, chosen: dict[str, Any]) -> Upload:
    """`chosen` is all that the user said about the file, as JSON."""
    utilities = utilities_of(user)
    default = utilities.filter(pk=chosen["utility"]).first()
    if default is None:
        raise Http404
    said = UserAnswers(
        chosen.get("meanings", {}), chosen.get("remembered", {}), chosen.get("skipped_sheets", ())
    )
    measured_on = date.fromisoformat(chosen["measured_on"])
    upload = read_upload(content, list(utilities), default, measured_on, said)
    if answers := chosen.get("rows"):
        for_the_rest = answers.get(OTHER_ROWS, "")
        upload.rows = [
            replace(row, answer=answers.get(answer_key(row), for_the_rest)) for row in upload.rows
        ]
    return upload


def answer_key(row: ListRow) -> str:
    """Leaving out a worksheet gives a row's number to another pump."""
    return f"{row.number} {name_key(row.station)} {name_key(row.pump)}"
