"""Template tags, built in to every template."""

import uuid

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

register = template.Library()


@register.simple_tag
def once() -> SafeString:
    """For a form that starts a draft. See views.to_new_draft."""
    return format_html('<input type="hidden" name="once" value="{}">', uuid.uuid4().hex)
