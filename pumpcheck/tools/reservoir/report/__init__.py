"""The reservoir study in words, tables and charts."""
