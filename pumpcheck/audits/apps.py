from django.apps import AppConfig


class AuditsConfig(AppConfig):
    name = "pumpcheck.audits"

    def ready(self) -> None:
        from pumpcheck.audits.tables import TABLES
        from pumpcheck.audits.tool import AUDIT
        from pumpcheck.tables import definitions

        definitions.register(*TABLES)
        definitions.EFFECT_FINDERS.append(AUDIT.effects_of)
