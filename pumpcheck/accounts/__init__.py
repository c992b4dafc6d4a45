"""Users, utilities, roles, and the one place that decides who sees what."""
