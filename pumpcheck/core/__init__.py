"""Calculations. They take and return numbers and codes: no Django, no files, no wording."""
