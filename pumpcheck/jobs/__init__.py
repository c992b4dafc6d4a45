"""Work that a worker does in the background: studies, long imports and large downloads."""
