"""How results look: number formats, charts, the report model and its PDF."""
