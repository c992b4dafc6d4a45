from django.utils.translation import gettext as _

from pumpcheck.records.models import Record


class Sizing(Record):
    tool_name = "sizing"

    def __str__(self) -> str:
        return str(self.entries.get("name", "").strip()[:100] or _("Unnamed"))
