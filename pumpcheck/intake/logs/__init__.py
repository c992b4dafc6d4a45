"""Logs from control systems: which column is what, and the readings on a true time axis."""
