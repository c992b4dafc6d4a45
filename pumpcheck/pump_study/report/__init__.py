"""The pump study's report."""

from pumpcheck.pump_study.report.summary import PumpStudyReport

__all__ = ["PumpStudyReport"]
