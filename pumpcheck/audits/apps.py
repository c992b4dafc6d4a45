from django.apps import AppConfig


class AuditsConfig(AppConfig):
    name = "pumpcheck.audits"

    def ready(self) -> None:
        from pumpcheck.audits.tables import TABLES
        from pumpcheck.tables import definitions

        definitions.register(*TABLES)
        definitions.AFFECTED_TOOLS.append("pumpcheck.audits.tool.AUDIT")
