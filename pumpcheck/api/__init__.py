"""The JSON API for control systems, and its tokens."""
