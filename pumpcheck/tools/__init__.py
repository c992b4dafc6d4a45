"""One folder for each tool, with its core, form, report and command. The booster is in `sizing`."""
