"""Lift station: how many pumps to run, and how fast, for the least energy with few starts."""
