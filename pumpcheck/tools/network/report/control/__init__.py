"""The report on switching levels."""
