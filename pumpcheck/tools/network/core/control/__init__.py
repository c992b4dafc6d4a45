"""Switching levels for a zone with tanks, as a PLC runs them. `study.find_levels` is the entry."""
