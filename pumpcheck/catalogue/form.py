"""What is asked of a pump type."""

from dataclasses import dataclass
from typing import Annotated, Literal

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.fields import Limits, Name
from pumpcheck.core.pumps import DataSheetPoint, Speed
from pumpcheck.intake.layout import Item, Label, Layout, Section
from pumpcheck.plants import curves, nameplate


@dataclass(frozen=True, kw_only=True)
class TypeInput:
    name: Name
    installation: Literal["dry", "submersible", "line_shaft"] = "dry"
    pump_type: Literal["clean_water", "sewage", "vortex"] = "clean_water"
    rated_speed_rpm: Speed | None = None
    motor_efficiency_pct: Annotated[float, Limits("%", 30, 98)] | None = None
    npsh_m: Annotated[float, Limits("m", 0.1, 30)] | None = None
    price: Annotated[float, Limits("¤", 1, 1e7)] | None = None
    curve: tuple[DataSheetPoint, ...]


LABELS = {
    "name": Label(_("Maker and model")),
    **{name: nameplate.LABELS[name] for name in ("installation", "pump_type", "rated_speed_rpm")},
    "motor_efficiency_pct": Label(_("Motor efficiency")),
    "npsh_m": Label(_("NPSH of the pump"), _("From its data sheet, at the largest flow.")),
    "price": Label(_("Price"), _("Of one pump with its motor. No other utility sees it.")),
}
PROBLEM_TEXTS = curves.PROBLEM_TEXTS | {"name_taken": _("This name is taken. Choose another.")}
_CURVE = Section(
    "curve",
    _("Curve"),
    [Item("curve_gives", width="full")],
    _("At the rated speed, with the pump’s own shaft power or efficiency."),
    tables=[curves.curve_table("curve", "curve_gives", picks=None)],
)
_WIDE = ("name", "installation", "pump_type")
LAYOUT = Layout(
    input_type=TypeInput,
    labels=LABELS | {"curve_gives": curves.POWER_SWITCH},
    problem_texts=PROBLEM_TEXTS,
    sections=[
        Section(
            "type",
            _("Pump type"),
            [Item(name, width="full" if name in _WIDE else "half") for name in LABELS],
        ),
        _CURVE,
    ],
)
# For a type that someone else has entered.
PRICE_LAYOUT = Layout(
    input_type=TypeInput, labels=LABELS, sections=[Section("type", _("Price"), [Item("price")])]
)
