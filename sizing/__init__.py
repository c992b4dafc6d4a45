"""Pressure boosters and their membrane tanks."""
