from typing import Any

from django import template

from pumpcheck.accounts.models import User
from pumpcheck.audits.models import ImportJob

register = template.Library()


@register.inclusion_tag("portfolio/unseen_imports.html")
def unseen_imports(user: User) -> dict[str, Any]:
    """Whoever has left an import's page must still learn how it ended."""
    unseen = ImportJob.objects.filter(user=user, end_was_seen=False).only("state")
    return {"jobs": unseen if user.may_edit else ()}
