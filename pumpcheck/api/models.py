import hashlib
import secrets

from django.db import models

from pumpcheck.accounts.models import User, Utility
from pumpcheck.accounts.names import NameField


class Token(models.Model):
    """Its secret is shown once. Being long and random, it needs no slow hash."""

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="tokens")
    name = NameField(max_length=60)
    digest = models.CharField(max_length=64, unique=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_on = models.DateField(null=True)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def make(cls, utility: Utility, name: str, user: User) -> str:
        """Return the secret."""
        secret = f"pc_{secrets.token_urlsafe(32)}"
        cls.objects.create(utility=utility, name=name, digest=digest_of(secret), created_by=user)
        return secret


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
