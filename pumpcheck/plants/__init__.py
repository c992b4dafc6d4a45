"""Stations and their pumps."""
