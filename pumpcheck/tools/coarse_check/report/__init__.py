"""The coarse check's report."""
