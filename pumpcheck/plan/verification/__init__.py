"""Promised against achieved."""
