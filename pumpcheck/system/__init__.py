"""The machine beneath the product: its folders, processes, console and outages."""
