from django.apps import AppConfig


class SizingConfig(AppConfig):
    name = "sizing"

    def ready(self) -> None:
        from pumpcheck.tables import definitions
        from sizing.tables import TABLES
        from sizing.tool import SIZING

        definitions.register(*TABLES)
        definitions.EFFECT_FINDERS.append(SIZING.effects_of)
