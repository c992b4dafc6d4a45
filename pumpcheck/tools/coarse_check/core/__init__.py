"""The coarse check: a running pump against the best new pump and motor at the same duty."""
