"""The reservoir station: several pumps, one main, one bill."""
