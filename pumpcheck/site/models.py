from django.db import models


class FirstSteps(models.Model):
    """A new installation has one, until its admin has taken the first steps or skipped them."""

    def __str__(self) -> str:
        return "first steps"


class Worker(models.Model):
    """A worker's last sign of life."""

    name = models.CharField(max_length=100, unique=True)
    seen_at = models.DateTimeField()
    processes_lost = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.name
