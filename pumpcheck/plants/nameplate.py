"""How forms ask for a nameplate: in the order in which its values are stamped."""

from collections.abc import Mapping
from typing import Any

from pumpcheck.core.nameplate import MOTOR_RATINGS, Nameplate
from pumpcheck.intake.layout import Item, Label, Layout, Section
from pumpcheck.intake.typed_units import HEADS, POWERS, TypedUnits
from pumpcheck.reports.quick_gettext import gettext_lazy as _

LABELS = {
    "manufacturer": Label(_("Manufacturer")),
    "model": Label(_("Model")),
    "serial_number": Label(_("Serial number")),
    "installation": Label(
        _("Installation"),
        choices={
            "dry": _("Dry-installed"),
            "submersible": _("Submersible pump"),
            "line_shaft": _("Line-shaft well pump"),
        },
    ),
    "pump_type": Label(
        _("Kind of pump"),
        choices={
            "clean_water": _("Clean water"),
            "sewage": _("Sewage, channel impeller"),
            "vortex": _("Vortex or cutter"),
        },
    ),
    "stages": Label(_("Stages"), _("1 for a single-stage pump.")),
    "design_flow_l_s": Label(_("Design flow")),
    "design_head_m": Label(_("Design head"), units=HEADS),
    "rated_voltage_v": Label(_("Rated voltage"), _("Of the connection in use, star or delta.")),
    "rated_current_a": Label(_("Rated current"), _("The one that belongs to that voltage.")),
    "rated_power_kw": Label(_("Rated power"), _("Shaft power, P2."), units=POWERS),
    "rated_power_factor": Label(_("Power factor cos φ")),
    "rated_speed_rpm": Label(_("Rated speed")),
    "rated_efficiency_pct": Label(_("Rated efficiency"), _("Leave it empty if none is stated.")),
    "motor_type": Label(
        _("Kind of motor"), choices={"induction": _("Induction"), "magnet": _("Permanent magnet")}
    ),
    "phases": Label(_("Phases"), choices={"3": _("Three-phase"), "1": _("Single-phase")}),
    "rated_frequency_hz": Label(
        _("Rated frequency"), _("If left empty, 50 or 60 Hz is derived from the rated speed.")
    ),
}

SECTIONS = (
    Section(
        "pump-plate",
        _("Nameplate of the pump"),
        [
            Item("manufacturer"),
            Item("model"),
            Item("serial_number"),
            Item("stages"),
            Item("installation", width="full"),
            Item("design_flow_l_s"),
            Item("design_head_m"),
            Item("pump_type", width="full", rare=True),
        ],
        rare_title=_("Sewage pump"),
        folds="complete",
    ),
    Section(
        "motor-plate",
        _("Nameplate of the motor"),
        [
            *map(Item, MOTOR_RATINGS),
            Item("rated_speed_rpm"),
            Item("rated_efficiency_pct"),
            Item("motor_type", width="full", rare=True),
            Item("phases", rare=True),
            Item("rated_frequency_hz", rare=True),
        ],
        rare_title=_("60 Hz, magnet or single-phase motor"),
        folds="complete",
    ),
)

PROBLEM_TEXTS = {"one_or_three_phases": _("A motor has 1 phase or 3.")}

LAYOUT = Layout(input_type=Nameplate, sections=SECTIONS, labels=LABELS, problem_texts=PROBLEM_TEXTS)


def units_of_plate(plate: Mapping[str, Any], chosen: Mapping[str, str]) -> TypedUnits:
    """Those that were chosen, and else those in which the values were evidently given."""
    return LAYOUT.typed({**LAYOUT.likely_units(plate), **chosen})
