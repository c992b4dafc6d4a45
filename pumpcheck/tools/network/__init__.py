"""The supply-network study: its form, files and reports."""
