"""The lift-station study."""
