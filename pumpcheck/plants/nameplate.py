"""How forms ask for a nameplate: in the order in which its values are stamped."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.audit.inputs import Nameplate
from pumpcheck.intake.layout import Item, Label, Layout, Section

LABELS = {
    "manufacturer": Label(_("Manufacturer")),
    "model": Label(_("Model")),
    "serial_number": Label(_("Serial number")),
    "installation": Label(
        _("Installation"),
        choices={"dry": _("Dry-installed"), "submersible": _("Submersible pump")},
    ),
    "stages": Label(_("Stages"), _("1 for a single-stage pump.")),
    "design_flow_l_s": Label(_("Design flow")),
    "design_head_m": Label(_("Design head")),
    "rated_voltage_v": Label(_("Rated voltage"), _("Of the connection in use, star or delta.")),
    "rated_current_a": Label(_("Rated current"), _("The one that belongs to that voltage.")),
    "rated_power_kw": Label(_("Rated power"), _("Shaft power, P2.")),
    "rated_power_factor": Label(_("Power factor cos φ")),
    "rated_speed_rpm": Label(_("Rated speed")),
    "rated_efficiency_pct": Label(_("Rated efficiency"), _("Leave it empty if none is stated.")),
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
        ],
        folds="complete",
    ),
    Section(
        "motor-plate",
        _("Nameplate of the motor"),
        [Item(name) for name in LABELS if name.startswith("rated_")],
        folds="complete",
    ),
)

LAYOUT = Layout(input_type=Nameplate, sections=SECTIONS, labels=LABELS)
