"""Lockouts after wrong passwords, and users whom an admin has locked."""

import logging
from ipaddress import ip_address
from typing import Any

from axes.models import AccessAttempt
from axes.signals import user_locked_out
from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db.models.signals import pre_save
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils import timezone

from pumpcheck.accounts.models import User

MOST_UNPROVEN_ADDRESSES = 10

logger = logging.getLogger(__name__)


def client_address(request: HttpRequest) -> str | None:
    """Behind a proxy, all clients have its address, and would be locked out together."""
    peer: str | None = request.META.get("REMOTE_ADDR")
    try:
        # A proxy puts the address that it sees last. Those before it are the client's to invent.
        forwarded = ip_address(request.headers["X-Forwarded-For"].rpartition(",")[2].strip())
        sender = ip_address(peer or "")
    except (KeyError, ValueError):
        return peer
    if settings.PROXY_ADDRESS:
        is_believed = sender == ip_address(settings.PROXY_ADDRESS)
    else:
        is_believed = sender.is_loopback or (
            settings.IS_BEHIND_HTTPS and _has_few_guessers(request)
        )
    return str(forwarded) if is_believed else peer


def _has_few_guessers(request: HttpRequest) -> bool:
    """A sender that nobody has named as the proxy may invent a new address for each guess."""
    failures = AccessAttempt.objects.filter(
        username=User.normalize_username(request.POST.get("username", "").strip()),
        attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME,
    )
    return bool(failures.values("ip_address").distinct().count() < MOST_UNPROVEN_ADDRESSES)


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
