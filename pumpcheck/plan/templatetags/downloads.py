from typing import Any

from django import template

from pumpcheck.accounts.models import User
from pumpcheck.plan.models import DownloadJob

register = template.Library()


@register.inclusion_tag("portfolio/unseen_downloads.html")
def unseen_downloads(user: User) -> dict[str, Any]:
    """Whoever has left a download's page must find the way back."""
    return {"jobs": DownloadJob.objects.filter(user=user, end_was_seen=False).only("state")}
