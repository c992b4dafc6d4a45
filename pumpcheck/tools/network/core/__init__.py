"""Supply networks: solving, fitting and dispatching skeleton models, and pump schedules."""
