"""Feeds generated files to our readers. `python -m fuzz` runs it, and needs atheris."""
