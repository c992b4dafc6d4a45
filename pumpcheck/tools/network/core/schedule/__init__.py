"""The search for the cheapest schedule. It knows the network only through a simulator."""
