#!/usr/bin/env python
"""`python manage.py X` in a checkout is `pumpcheck X` once installed."""

from pumpcheck.cli import main

if __name__ == "__main__":
    main()
