"""Lists of meter readings, as people keep them."""
