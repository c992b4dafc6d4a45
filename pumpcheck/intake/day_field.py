"""A date in a Django form, typed and shown as in the entry forms."""

from datetime import date
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString

from pumpcheck.core.fields import Field, InvalidInputError
from pumpcheck.intake.problems import explain
from pumpcheck.intake.values import is_blank, read_value
from pumpcheck.reports.numbers import typed_day


class DayInput(forms.TextInput):
    def format_value(self, value: Any) -> str | None:
        return typed_day(value) if isinstance(value, date) else value

    def render(self, *args: Any, **kwargs: Any) -> SafeString:
        text_input = super().render(*args, **kwargs)
        calendar = render_to_string("intake/calendar.html")
        return format_html('<div class="control">{}{}</div>', text_input, calendar)


class DayField(forms.Field):
    """Takes a date that is not in the future."""

    widget = DayInput(attrs={"data-day": True, "autocomplete": "off"})

    def to_python(self, value: Any) -> date | None:
        if is_blank(value):
            return None
        try:
            typed: date = read_value(Field("", "date", required=True), value)
        except InvalidInputError as error:
            raise forms.ValidationError(explain(error.problems[0])) from None
        return typed
