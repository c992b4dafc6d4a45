from django import template
from django.db.models import QuerySet

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User, Utility
from sizing.models import Sizing

register = template.Library()


@register.simple_tag
def other_utilities(user: User, sizing: Sizing) -> QuerySet[Utility]:
    return utilities_of(user).exclude(pk=sizing.utility_id)
