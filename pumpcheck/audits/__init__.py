"""The coarse check and the portfolio."""
