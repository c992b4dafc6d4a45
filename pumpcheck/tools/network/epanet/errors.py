from typing import Any


class EngineError(Exception):
    """Why EPANET has no answer, as a code with the values for its message."""

    def __init__(self, code: str, values: dict[str, Any] | None = None) -> None:
        super().__init__(code, values)
        self.code, self.values = code, values or {}
