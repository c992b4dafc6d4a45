"""The coarse check: a running pump against the best new pump and motor at the same duty."""

from pumpcheck.core.audit.check import check_pump
from pumpcheck.core.audit.inputs import AuditInput
from pumpcheck.core.audit.result import AuditResult
from pumpcheck.core.audit.tables import AuditTables

__all__ = ["AuditInput", "AuditResult", "AuditTables", "check_pump"]
