"""The pump study's report."""
