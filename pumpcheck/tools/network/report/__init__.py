"""One report for each task."""
