"""The calculation. docs/methods/reservoir.md describes it."""
