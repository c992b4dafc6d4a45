"""The action plan: what the studies propose is decided, done and verified here."""
