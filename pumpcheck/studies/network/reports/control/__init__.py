"""The report on switching levels."""

from pumpcheck.studies.network.reports.control.summary import ControlReport

__all__ = ["ControlReport"]
