from django.apps import AppConfig


class PumpStudyConfig(AppConfig):
    name = "pumpcheck.pump_study"

    def ready(self) -> None:
        from pumpcheck.pump_study.tables import CONSTANTS
        from pumpcheck.tables import definitions

        definitions.register(CONSTANTS)
        definitions.AFFECTED_TOOLS.append("pumpcheck.pump_study.tool.PUMP_STUDY")
