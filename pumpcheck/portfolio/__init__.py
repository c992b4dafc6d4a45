"""The manager’s view over all pumps: which one first, and what does it bring?"""
