"""The catalogue of pump types, and the two ways to fill a curve: from it, or from a picture."""
