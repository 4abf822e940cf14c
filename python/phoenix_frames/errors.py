import json
from typing import Any

MARK = "phoenix-frames error: "


class PhoenixFramesError(Exception):
    """What the Node worker, or the attempt to run it, reported."""

    def __init__(self, error: dict[str, Any], portable: bool = False) -> None:
        """With `portable`, the message holds all of the error, so that it can be found again in Spark's report."""
        super().__init__(MARK + json.dumps(error) if portable else f"{error['name']}: {error['message']}")
        self.error = error

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.error, str(self).startswith(MARK))


def error_of(class_name: str, message: str) -> dict[str, Any]:
    """An error in the form of `PortableError`, in src/common/errors.ts."""
    return {"className": class_name, "name": class_name, "message": message, "fields": {}}
