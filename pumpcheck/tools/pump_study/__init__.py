"""The pump study as a tool: its form, report and command."""
