from typing import Any

from django.apps import AppConfig

from pumpcheck.records import signals


class PlanConfig(AppConfig):
    name = "pumpcheck.plan"

    def ready(self) -> None:
        signals.issued.connect(_propose)


def _propose(tool: Any, record: Any, **_signal: Any) -> None:
    # Imported late, so that a command does not load every tool.
    from pumpcheck.plan.proposing import propose

    propose(tool, record)
