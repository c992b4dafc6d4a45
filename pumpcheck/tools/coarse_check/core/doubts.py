"""Doubts: signs of a slip so large that no saving may rest on the check."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar, get_args

from pumpcheck.core.constants import LEAST_SAVING_FOR_STUDY
from pumpcheck.core.fields import assembled, names_of, values_of
from pumpcheck.core.thresholds import exceeds
from pumpcheck.tools.coarse_check.core.inputs import AuditInput, Doubt
from pumpcheck.tools.coarse_check.core.result import AuditResult, Figures
from pumpcheck.tools.coarse_check.core.saving import Saving
from pumpcheck.tools.coarse_check.core.verdict import waits_for_renewal

AnyFigures = TypeVar("AnyFigures", bound=Figures)

DOUBTS: tuple[str, ...] = get_args(Doubt)
# Beyond this a phase is lost or a current misread, and their mean tells nothing of the power.
LARGEST_CREDIBLE_IMBALANCE = 0.3

# What the best pump would use and cost is no saving: it follows from the duty alone.
_WITHHELD = dict.fromkeys(
    {*names_of(Saving), "throttle_kwh_a", "throttle_cost_a", "band_straddles_limit"}
    - {"best_energy_kwh_a", "best_cost_a"}
)


def doubts_among(
    warnings: Sequence[str], figures: Figures, *, stages_were_stated: bool
) -> tuple[str, ...]:
    """Return the warnings that are doubts, confirmed or not."""
    is_harmless = {
        "stages_suspect": stages_were_stated,
        "current_imbalance": not exceeds(
            figures.current_imbalance or 0, LARGEST_CREDIBLE_IMBALANCE
        ),
    }
    return tuple(code for code in warnings if code in DOUBTS and not is_harmless.get(code))


def without_saving(figures: AnyFigures) -> AnyFigures:
    return assembled(type(figures), **values_of(figures) | _WITHHELD)


def by_todays_rules(inputs: AuditInput, result: AuditResult) -> AuditResult:
    """Return what a result counts for that was stored by a release that knew no doubts.

    Its report stays as it was issued. Those releases stored 1 stage where none was stated.
    """
    doubts = doubts_among(result.warnings, result, stages_were_stated=inputs.stage_count > 1)
    if doubts:
        return replace(without_saving(result), verdict="check_inputs", doubts=doubts)
    return replace(
        result,
        has_reference="no_reference" not in result.warnings,
        waits_for_renewal=waits_for_renewal(result, result.reasons, LEAST_SAVING_FOR_STUDY),
    )
