"""The action plan's arithmetic: which measures count, and which a budget should buy."""
