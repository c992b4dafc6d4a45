"""The pages around the audit form, which `records` provides."""
