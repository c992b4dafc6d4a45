from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _


class CitationForm(forms.Form):
    """Reports cite each table, so changed figures may not borrow the default's source."""

    use_required_attribute = False

    source = forms.CharField(
        label=_("Source"),
        max_length=500,
        required=False,
        help_text=_("Where your figures come from. Every report cites it."),
    )
    standing = forms.CharField(
        label=_("Reliability"),
        max_length=500,
        required=False,
        help_text=_("How far they can be trusted: measured, from a standard, or estimated."),
    )

    def __init__(self, *args: Any, is_default: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.required = not is_default
            field.error_messages["required"] = _(
                "Needed, since the figures are no longer the default."
            )
