"""Lockouts after wrong passwords, and users whom an admin has locked."""

import logging
from typing import Any

from axes.signals import user_locked_out
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db.models.signals import pre_save
from django.dispatch import receiver

from pumpcheck.accounts.models import User

logger = logging.getLogger(__name__)


@receiver(user_locked_out)
def _log_lockout(username: str | None, ip_address: str | None, **_signal: Any) -> None:
    # A name that is nobody's may be a password typed into the wrong field.
    is_known = User.objects.filter(username=username or "").exists()
    who = f"The user {username}" if is_known else "An unknown user name"
    logger.warning("%s is locked out at %s, after wrong passwords.", who, ip_address)


@receiver(pre_save, sender=User)
def _end_logins(instance: User, raw: bool, **_signal: Any) -> None:
    """Else a lost tablet would be logged in again as soon as its user is let back in."""
    if raw or not User.objects.filter(pk=instance.pk, is_active=not instance.is_active).exists():
        return
    for session in Session.objects.all():
        if session.get_decoded().get(SESSION_KEY) == str(instance.pk):
            session.delete()
    logger.info("%s is %s.", instance.username, "unlocked" if instance.is_active else "locked")
