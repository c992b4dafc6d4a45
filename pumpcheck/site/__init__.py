"""The installation as a whole: set-up, serving, demo data and the start page."""
