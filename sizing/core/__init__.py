"""Sizing a pressure booster by the Swiss building-services method. Pressures are gauge."""
