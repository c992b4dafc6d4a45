"""What the packages above the tools can listen for."""

from django.dispatch import Signal

# Sent with `tool` and `record`, inside the transaction that issues one record.
issued = Signal()
