"""A backup is one zip: the records as an SQLite file, from any database, and their files."""
