"""Pumps and audits in spreadsheets: in and out."""
