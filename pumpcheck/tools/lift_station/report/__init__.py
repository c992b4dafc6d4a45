"""The lift-station study's report."""
