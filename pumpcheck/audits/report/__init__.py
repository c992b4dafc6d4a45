"""The coarse check's report."""

from pumpcheck.audits.report.summary import AuditReport

__all__ = ["AuditReport"]
