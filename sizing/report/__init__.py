"""The sizing's report."""

from sizing.report.summary import SizingReport

__all__ = ["SizingReport"]
