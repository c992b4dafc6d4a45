"""The coarse check's tables, and where their default figures come from."""

from django.utils.translation import gettext_lazy as _

from pumpcheck.core.constants import AuditConstants
from pumpcheck.intake.layout import Label
from pumpcheck.tables.definitions import TableDefinition
from pumpcheck.tools.coarse_check.core import tables

_FITTED = _(
    "Default. Fitted so that hydraulic efficiency times size factor follows the higher of Gülich’s "
    "correlation for single-stage pumps and EU Regulation 547/2012 at MEI 0.7."
)
_DERIVED = _(
    "Derived. Within 2.2 points of that target at 5 to 200 l/s and specific speeds of 15 to 80; "
    "up to 8 points off at the edges."
)
_EFFICIENCY = _("Efficiency")
_SHAFT_POWER = Label(_("Shaft power"))

CONSTANT_LABELS = {
    "potential_limit_pct": Label(_("Limit for the potential")),
    "least_saving_for_study": Label(
        _("Least yearly saving that justifies a fine check"), _("In the utility’s currency.")
    ),
    "e_factor_tolerance_pct": Label(
        _("Tolerance above an E-factor of 1"), _("0 follows the published method exactly.")
    ),
    "deviation_limit_pct": Label(_("Limit for deviation from design")),
    "large_motor_kw": Label(_("Limit for a large motor")),
    "imbalance_limit_pct": Label(_("Limit for current imbalance")),
    "pump_life_years": Label(_("Life of a pump in years")),
    "recheck_years": Label(_("Years until a check is overdue")),
    "discount_rate_pct": Label(_("Discount rate")),
    "co2_kg_kwh": Label(_("CO₂ factor of electricity")),
    "flow_uncertainty_pct": Label(_("Uncertainty of the flow")),
    "head_uncertainty_pct": Label(_("Uncertainty of the head")),
    "metered_power_uncertainty_pct": Label(_("Uncertainty of metered power")),
    "estimated_power_uncertainty_pct": Label(_("Least uncertainty of estimated power")),
    "power_estimate": Label(
        _("Power from currents"),
        _(
            "The published method uses Tanner throughout, which overestimates large or lightly "
            "loaded motors."
        ),
        choices={"checked": _("Tanner where confirmed"), "tanner": _("Tanner throughout")},
    ),
    "throttle_limit_pct": Label(_("Limit for a throttle’s share of the head")),
    "converter_efficiency_pct": Label(_("Efficiency of a VFD")),
    "level_uncertainty_mm": Label(_("Uncertainty of a level reading")),
    "tank_area_uncertainty_pct": Label(_("Uncertainty of a tank’s surface")),
    "other_flow_uncertainty_pct": Label(_("Uncertainty of other flow in a tank test")),
    "water_meter_uncertainty_pct": Label(_("Uncertainty of a water meter")),
    "energy_meter_uncertainty_pct": Label(_("Uncertainty of a kWh meter")),
    "stopwatch_uncertainty_s": Label(_("Uncertainty of a stopwatch time")),
    "gravity_m_s2": Label(_("Gravity g")),
    "density_kg_m3": Label(_("Density of water ρ")),
}

TABLES = (
    TableDefinition(
        key="hydraulic_efficiency",
        title=_("Hydraulic efficiency"),
        row_type=tables.HydraulicEfficiencyRow,
        labels={"specific_speed": Label(_("Specific speed")), "efficiency": Label(_EFFICIENCY)},
        source=_FITTED,
        standing=_DERIVED,
        plots=_EFFICIENCY,
        fractions=("efficiency",),
    ),
    TableDefinition(
        key="size_factor",
        title=_("Size factor"),
        row_type=tables.SizeFactorRow,
        labels={"flow_l_s": Label(_("Flow")), "factor": Label(_("Factor"))},
        source=_FITTED,
        standing=_DERIVED,
        plots=_("Factor"),
    ),
    TableDefinition(
        key="stage_factor",
        title=_("Stage factor"),
        row_type=tables.StageFactorRow,
        labels={
            "stages": Label(_("Stages")),
            "dry": Label(_("Dry-installed")),
            "submersible": Label(_("Submersible pump")),
        },
        source=_("Default. Level taken from the multistage constants of EU Regulation 547/2012."),
        standing=_("Estimate."),
        plots=_("Factor"),
    ),
    TableDefinition(
        key="multistage_factor",
        title=_("Factor for multistage and well pumps"),
        row_type=tables.SizeFactorRow,
        labels={"flow_l_s": Label(_("Flow")), "factor": Label(_("Factor"))},
        source=_(
            "Default. The upper edge of two catalogues: 108 Grundfos SP borehole pumps, from the "
            "curve fits in the R package solaR, and 34 CNP CDM vertical pumps."
        ),
        standing=_("Fitted. The two makers agree at 4 l/s. Few of the pumps lie above 12 l/s."),
        plots=_("Factor"),
    ),
    TableDefinition(
        key="sewage_factor",
        title=_("Sewage factor"),
        row_type=tables.SizeFactorRow,
        labels={"flow_l_s": Label(_("Flow")), "factor": Label(_("Factor"))},
        source=_(
            "Default. The attainable efficiency of sewage pumps in the US DOE’s MEASUR, over our "
            "clean-water best, at a specific speed of 35."
        ),
        standing=_(
            "Derived. Two large new pumps score 0.91 and 0.97 on it. Unchecked below 400 l/s."
        ),
        plots=_("Factor"),
    ),
    TableDefinition(
        key="motor_dry",
        title=_("Motor efficiency, dry-installed"),
        row_type=tables.DryMotorRow,
        labels={
            "power_kw": _SHAFT_POWER,
            "poles_2": Label(_("2 poles")),
            "poles_4": Label(_("4 poles")),
            "poles_6": Label(_("6 poles")),
            "poles_8": Label(_("8 poles")),
        },
        source=_(
            "Default. Class IE4 of IEC 60034-30-1 at 50 Hz, as in Regulation (EU) 2019/1781. "
            "It stands in at 60 Hz too."
        ),
        standing=_("Checked: all 108 cells agree with the regulation."),
        plots=_EFFICIENCY,
        fractions=("poles_2", "poles_4", "poles_6", "poles_8"),
    ),
    TableDefinition(
        key="motor_submersible",
        title=_("Motor efficiency, submersible"),
        row_type=tables.SubmersibleMotorRow,
        labels={"power_kw": _SHAFT_POWER, "efficiency": Label(_EFFICIENCY)},
        source=_(
            "Default. Up to 15 kW, the motors of Grundfos SP borehole pumps. Above that, typical "
            "best induction motors for boreholes."
        ),
        standing=_("Fitted up to 15 kW. Above that an estimate, about 3 points either way."),
        plots=_EFFICIENCY,
        fractions=("efficiency",),
    ),
    TableDefinition(
        key="audit_constants",
        title=_("Constants of the coarse check"),
        row_type=AuditConstants,
        labels=CONSTANT_LABELS,
        source=_(
            "Default. The limits for potential, deviation and motor size are those of the Swiss "
            "Pumpencheck method. The CO₂ factor is the Swiss average given by stromundklima.ch."
        ),
        standing=_(
            "The other limits, pump life, interval, discount rate, converter efficiency and "
            "uncertainties are assumptions."
        ),
        is_constants=True,
    ),
)
