"""A rising main: its best frequency, its bed of sediment, and whether deposits grow."""
