"""The outcome of a coarse check. Its field names are the keys of `pumpcheck audit --json`."""

import math
from dataclasses import dataclass
from typing import Literal

from pumpcheck.tools.coarse_check.core.best import Best
from pumpcheck.tools.coarse_check.core.power import Power
from pumpcheck.tools.coarse_check.core.readings import Head, MeasuredFlow
from pumpcheck.tools.coarse_check.core.saving import Consumption, Saving

Verdict = Literal["ok", "fine_check", "check_inputs"]


@dataclass(frozen=True, kw_only=True)
class Figures(Saving, Consumption, Best, Power, Head, MeasuredFlow):
    """The figures of every step, side by side."""

    hydraulic_power_kw: float
    motor_efficiency: float | None
    head_deviation: float | None
    flow_deviation: float | None


@dataclass(frozen=True, kw_only=True)
class AuditResult(Figures):
    verdict: Verdict
    reasons: tuple[str, ...]
    warnings: tuple[str, ...]
    likely_causes: tuple[str, ...]
    # The doubts that stand, and those that the engineer has confirmed.
    doubts: tuple[str, ...] = ()
    confirmed: tuple[str, ...] = ()
    # Too little is at stake for a study to pay.
    waits_for_renewal: bool = False

    @property
    def is_doubted(self) -> bool:
        """Such a check has no saving, starts no study, and enters no total or trend."""
        return self.verdict == "check_inputs"

    @property
    def shown_verdict(self) -> str:
        """A pump for which we have no reference has not passed."""
        return "not_judged" if self.verdict == "ok" and not self.has_reference else self.verdict

    @property
    def is_plausible(self) -> bool:
        """There is an efficiency, and a pump could have it."""
        return self.efficiency is not None and not self.is_doubted

    @property
    def specific_energy_uncertainty(self) -> float:
        """Of kWh/m³, as a share. Release 1.0.0 kept no flow's error, so its wider E band serves."""
        if not self.flow_uncertainty:
            return self.e_factor_uncertainty or 0
        return math.hypot(self.flow_uncertainty, self.power_uncertainty or 0)
