from django.apps import AppConfig


class StudiesConfig(AppConfig):
    name = "pumpcheck.studies"

    def ready(self) -> None:
        from pumpcheck.studies.lift_station.tool import LIFT_STATION
        from pumpcheck.studies.network.tool import NETWORK
        from pumpcheck.studies.rising_main.tool import RISING_MAIN
        from pumpcheck.studies.tool import TOOLS

        TOOLS.update({tool.name: tool for tool in (LIFT_STATION, RISING_MAIN, NETWORK)})
