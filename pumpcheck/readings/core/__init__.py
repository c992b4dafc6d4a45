"""From readings to a year's figures and a trend. It knows no database."""
