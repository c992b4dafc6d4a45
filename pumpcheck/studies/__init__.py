"""The fine checks: what they share, and one subpackage for each kind."""
