from django.apps import AppConfig


class SizingConfig(AppConfig):
    name = "sizing"

    def ready(self) -> None:
        from pumpcheck.tables import definitions
        from sizing.tables import TABLES

        definitions.register(*TABLES)
        definitions.AFFECTED_TOOLS.append("sizing.tool.SIZING")
