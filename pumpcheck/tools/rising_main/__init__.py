"""The rising-main study: its form, files and report."""
