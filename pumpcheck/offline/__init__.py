"""Working with no connection: the installable app, its field page, and the outbox."""
