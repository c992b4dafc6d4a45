from django.apps import AppConfig


class CoarseCheckConfig(AppConfig):
    name = "pumpcheck.tools.coarse_check"
    label = "audits"  # as in stored data

    def ready(self) -> None:
        from pumpcheck.tables import definitions
        from pumpcheck.tools.coarse_check.tables import TABLES

        definitions.register(*TABLES)
        definitions.AFFECTED_TOOLS.append("pumpcheck.tools.coarse_check.tool.AUDIT")
