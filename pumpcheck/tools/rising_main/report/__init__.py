"""The rising-main study's report."""
