"""The utility's report: one document for an engineer's whole commission."""
