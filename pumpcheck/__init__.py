"""Pumpencheck: which pumps waste energy, what that costs, and what to do."""

__version__ = "1.2.0"
