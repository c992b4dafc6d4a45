"""EPANET, kept in child processes, since a bad file can crash it or make it hang."""
