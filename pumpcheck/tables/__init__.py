"""Lookup tables and constants, in versions."""
