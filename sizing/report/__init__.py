"""The sizing's report."""
