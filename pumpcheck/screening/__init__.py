"""What the meter readings say: which pumps to visit, and which are getting worse."""
