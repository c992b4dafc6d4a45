from django.utils.translation import gettext as _

from pumpcheck.core.constants import AuditConstants
from pumpcheck.core.units import PERCENT
from pumpcheck.reports.charts import Axis, Bar, Chart, Colour, Point, Shading
from pumpcheck.reports.numbers import percent, significant, with_unit
from pumpcheck.tools.coarse_check.core.result import AuditResult

# Beyond this the scale would squeeze its zones into slivers, and the number says it all.
LARGEST_DRAWN_E_FACTOR = 2.0


def e_factor_scale(result: AuditResult, constants: AuditConstants, shown: str) -> Chart | None:
    e_factor, low, high = result.e_factor, result.e_factor_low, result.e_factor_high
    if e_factor is None or low is None or high is None or e_factor > LARGEST_DRAWN_E_FACTOR:
        return None
    limit = 1 - constants.potential_limit_pct / PERCENT
    start = min(0.5, low - 0.05, limit - 0.1)
    highest = result.highest_e_factor
    end = max(highest + 0.2, min(high, LARGEST_DRAWN_E_FACTOR) + 0.05)
    if result.sewage_factor is None:
        caption = _(
            "The E-factor is the pump’s efficiency as a share of the best possible. "
            "The whiskers show how far the measurements may be off."
        )
    else:
        caption = _(
            "The E-factor is the pump’s efficiency as a share of a good new one’s. "
            "The whiskers show how far the measurements may be off."
        )
    return Chart(
        title=_("The E-factor on its scale"),
        caption=caption,
        x=Axis(span=(start, end)),
        y=Axis(span=(-0.5, 1.5), hidden=True),
        zones=[
            Shading(_("Worth improving"), start, limit, "warn"),
            Shading(_("Good"), limit, highest, "good"),
            Shading(_("Implausible"), highest, end, "grey"),
        ],
        points=[Point(f"E = {shown}", e_factor, 0, x_band=(low, high))],
        height_px=140,
    )


def power_split(result: AuditResult) -> Chart | None:
    total_kw = result.electrical_power_kw
    if total_kw is None or result.potential is None:
        return None

    def text(power_kw: float) -> str:
        return f"{with_unit(significant(power_kw), 'kW')} · {percent(power_kw / total_kw)}"

    parts: list[tuple[str, float | None, Colour]] = [
        (_("Useful work"), result.hydraulic_power_kw, "water"),
        (_("Unavoidable loss"), result.unavoidable_loss_kw, "grey"),
    ]
    if result.motor_efficiency is None:
        parts.append((_("Avoidable loss"), result.avoidable_loss_kw, "warn"))
        caption = _(
            "The motor draws {power}. Even the best pump and motor have the unavoidable loss. "
            "With no nameplate, the rest cannot be split between them."
        )
    else:
        parts.append((_("Avoidable, pump"), result.avoidable_pump_loss_kw, "warn"))
        parts.append((_("Avoidable, motor"), result.avoidable_motor_loss_kw, "warn"))
        caption = _(
            "The motor draws {power}. Even the best pump and motor have the unavoidable loss. "
            "The motor’s share is what a better motor alone would save."
        )
    return Chart(
        title=_("Where the power goes"),
        caption=caption.format(power=with_unit(significant(total_kw), "kW")),
        x=Axis("kW"),
        bars=[Bar(label, 0, kw or 0, text(kw or 0), colour) for label, kw, colour in parts],
        height_px=230,
    )
