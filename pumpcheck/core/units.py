"""Conversion factors, named so that a formula shows which way it converts."""

LITRES_PER_M3 = 1000.0
MM_PER_M = 1000.0
PA_PER_BAR = 1e5
PERCENT = 100.0
SECONDS_PER_HOUR = 3600.0
WATTS_PER_KW = 1000.0
