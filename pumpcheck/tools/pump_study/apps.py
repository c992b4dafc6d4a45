from django.apps import AppConfig


class PumpStudyConfig(AppConfig):
    name = "pumpcheck.tools.pump_study"

    def ready(self) -> None:
        from pumpcheck.tables import definitions
        from pumpcheck.tools.pump_study.tables import CONSTANTS, GUIDE_PRICES, SUBSIDY_PROGRAMME

        definitions.register(CONSTANTS, GUIDE_PRICES, SUBSIDY_PROGRAMME)
        definitions.AFFECTED_TOOLS.append("pumpcheck.tools.pump_study.tool.PUMP_STUDY")
