from typing import Any

from django.apps import AppConfig


class ScreeningConfig(AppConfig):
    name = "pumpcheck.screening"

    def ready(self) -> None:
        from pumpcheck.readings.signals import alerts_raised

        alerts_raised.connect(_mail)


def _mail(**_signal: Any) -> None:
    # Imported late, so that a command does not load it.
    from pumpcheck.screening.mails import send_in_the_background

    send_in_the_background()
