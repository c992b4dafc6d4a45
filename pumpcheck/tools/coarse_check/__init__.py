"""The coarse check: one pump and its motor against the best that could be bought."""
