from django.db import models


class FirstSteps(models.Model):
    """A new installation has one, until its admin has taken the first steps or skipped them."""

    def __str__(self) -> str:
        return "first steps"
