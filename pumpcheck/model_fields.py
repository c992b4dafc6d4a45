import json
from typing import Any

from django.db import models


class OrderedJSONField(models.JSONField[Any, Any]):
    """Keeps the order of keys, which pages follow and PostgreSQL's jsonb would sort.

    It cannot be searched by key.
    """

    def db_type(self, connection: Any) -> str:
        return "text"

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> str:
        return json.dumps(value, cls=self.encoder)
