"""Measures whose report has since been withdrawn or replaced, or rests on doubted readings.

This is asked of the reports each time, so that no way of changing one can leave a flag unset.
"""

import uuid
from typing import Any, Literal

from django.db.models import Q, QuerySet

from pumpcheck.plan.models import Measure
from pumpcheck.plan.proposing import PROPOSING_TOOLS
from pumpcheck.records.models import IN_FORCE
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.status import is_doubted

Flag = Literal["withdrawn", "replaced", "doubted"]
# With these a measure counts for nothing, even once it is decided.
VOIDING: tuple[Flag, ...] = ("withdrawn", "doubted")
_GRAVEST_FIRST: tuple[Flag, ...] = (*VOIDING, "replaced")


class Flags:
    def __init__(self, measures: QuerySet[Measure]) -> None:
        is_named = Q(pk__in=measures.values("before_audit_id")) | Q(
            pk__in=measures.values("after_audit_id")
        )
        reports: list[QuerySet[Any]] = [Audit.objects.filter(is_named)]
        for model in {tool.model for tool in PROPOSING_TOOLS.values()}:
            reports.append(model.objects.filter(pk__in=measures.values("source_id")))
        self._by_report: dict[uuid.UUID | None, Flag] = {
            report.pk: "withdrawn" if report.newest_issued().is_withdrawn else "replaced"
            for found in reports
            for report in found.filter(~IN_FORCE).defer("entries", "inputs", "results")
        }
        for audit in Audit.objects.filter(is_named).only("inputs", "results"):
            if self._by_report.get(audit.pk) != "withdrawn" and is_doubted(audit):
                self._by_report[audit.pk] = "doubted"

    def of(self, measure: Measure) -> Flag | None:
        """A study falls with the coarse check that it rests on."""
        flags = {
            self._by_report.get(report)
            for report in (
                measure.source_id,
                measure.before_audit_id if measure.source_id else None,
            )
        }
        return next((flag for flag in _GRAVEST_FIRST if flag in flags), None)

    def doubts_verification(self, measure: Measure) -> bool:
        return (
            measure.after_audit_id in self._by_report
            or self._by_report.get(measure.before_audit_id) in VOIDING
        )
