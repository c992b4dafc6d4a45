"""What the packages above can listen for."""

from django.dispatch import Signal

# Sent once the alerts are safely stored.
alerts_raised = Signal()
