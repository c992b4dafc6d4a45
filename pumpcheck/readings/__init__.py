"""Meter readings: keeping them, cleaning them, and watching each pump's kWh/m³."""
