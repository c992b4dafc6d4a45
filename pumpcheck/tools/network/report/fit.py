"""A skeleton model as fitted to pressure loggers."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from pumpcheck.reports.charts import Axis, Chart, Series
from pumpcheck.reports.numbers import exact, fixed, significant, titled
from pumpcheck.reports.report import Figure, Grid, Step, Text, Verdict
from pumpcheck.tools.network.core.result import NetworkFit
from pumpcheck.tools.network.report.base import NetworkReport
from pumpcheck.tools.network.report.map import pressure_map
from pumpcheck.tools.network.wording import listed


class FitReport(NetworkReport):
    def placeholders(self) -> dict[str, str]:
        return {"unidentified": listed(self._fit.unidentified)}

    def verdict(self) -> Verdict:
        fit = self._fit
        if "underdetermined" in fit.warnings:
            return Verdict(
                "bad",
                _("The resistances cannot be known"),
                _("There are more unknowns than equations."),
            )
        if fit.worst_held_out_error_m is None:
            return Verdict(
                "warn",
                _("The model is fitted, but not tested"),
                _("The warnings say what is missing."),
            )
        text = _(
            "On readings that it has not seen, its heads are off by at most {error} m."
        ).format(error=significant(fit.worst_held_out_error_m, 2))
        if self._is_usable:
            return Verdict("good", _("The model fits the loggers"), text)
        return Verdict("bad", _("The model is not to be trusted"), text)

    def figures(self) -> Sequence[Figure]:
        fit = self._fit
        return [
            Figure(_("Usual error of a head"), significant(fit.held_out_error_m, 2), "m"),
            Figure(
                _("Links identified"),
                f"{sum(map(self._is_identified, fit.links))} / {len(fit.links)}",
            ),
            Figure(_("Readings used"), exact(fit.readings)),
        ]

    def next_step(self) -> Text:
        if self._is_usable:
            return _(
                "Use the fitted model for a dispatch or a schedule, within the ways of operating "
                "that were logged."
            )
        return _("See the warnings, correct the inputs, and calculate again.")

    def lead_chart(self) -> Chart | None:
        return pressure_map(self.result.network, {})

    def charts(self) -> Sequence[Chart]:
        values = self._fit.singular_values
        shown = [max(value, 1e-6 * values[0], 1e-12) for value in values]
        return [
            Chart(
                title=_("Singular values"),
                caption=_(
                    "Each stands for one mix of resistances. The smaller it is, the less the "
                    "readings say about that mix."
                ),
                x=Axis(),
                y=Axis(logarithmic=True),
                series=[Series("", list(range(1, len(shown) + 1)), shown, style="dots")],
                height_px=240,
            )
        ]

    def details(self) -> Sequence[Grid]:
        fit = self._fit
        rows = [
            [
                name,
                significant(link.resistance_s2_m5),
                f"± {significant(link.uncertainty_s2_m5, 2)}",
                _("Yes") if self._is_identified(name) else _("No"),
            ]
            for name, link in fit.links.items()
            if link.resistance_s2_m5
        ]
        header = [_("Link"), titled(_("Resistance"), "s²/m⁵"), _("Uncertainty"), _("Identified")]
        caption = _(
            "The uncertainty follows from the readings’ scatter, at a confidence of 95 %. A wrong "
            "elevation or share adds to it."
        )
        return [Grid(_("The fitted links"), rows, header, caption)] if rows else []

    def steps(self) -> Sequence[Step]:
        fit = self._fit
        return [
            Step(
                _("Balance of a node"),
                "Σ ± S · √|ΔH| = D − F;  S = 1/√R",
                _("One equation for each node and reading."),
                "",
            ),
            Step(
                _("Singular values kept"),
                "",
                "",
                f"{fit.kept_singular_values} / {len(fit.singular_values)}",
            ),
            Step(
                _("Usual error of a head"),
                "√(Σ ΔH² / n)",
                _("On every fifth reading, with a model fitted to the others."),
                f"{fixed(fit.held_out_error_m, 3)} m",
            ),
        ]

    def _is_identified(self, name: str) -> bool:
        """A band that reaches down to zero says nothing of the resistance."""
        link = self._fit.links[name]
        is_vague = (link.uncertainty_s2_m5 or 0) >= (link.resistance_s2_m5 or 0)
        return name not in self._fit.unidentified and not is_vague

    @property
    def _fit(self) -> NetworkFit:
        assert self.result.fit is not None
        return self.result.fit

    @property
    def _is_usable(self) -> bool:
        return set(self._fit.warnings) <= {"links_unidentified"}
