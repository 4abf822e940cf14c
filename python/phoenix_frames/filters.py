"""Spark's filters as JSON for src/engine/spark/worker/pyspark-filters.ts, with values as `serialize` writes them."""

import base64
import json
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import Any

from pyspark.sql.datasource import Filter, Not

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def filter_json(spark_filter: Filter) -> dict[str, Any]:
    if isinstance(spark_filter, Not):
        return {"name": "Not", "child": filter_json(spark_filter.child)}
    fields = vars(spark_filter)
    return {
        "name": type(spark_filter).__name__,
        "path": fields.get("attribute", ()),
        "value": _value(fields.get("value")),
    }


def _value(value: object) -> Any:
    """None stands for a value that cannot be sent, and a filter with such a value is left to Spark."""
    match value:
        case bool() | str():
            return value
        case int():
            return {"$": "bigint", "v": str(value)}
        case float():
            return {"$": "number", "v": json.dumps(value)}
        case Decimal():
            return str(value)
        case bytes() | bytearray():
            return {"$": "Uint8Array", "v": base64.b64encode(value).decode()}
        case datetime():
            if value.tzinfo is None:
                return None
            millis, micros = divmod((value - _EPOCH) // timedelta(microseconds=1), 1000)
            return {"$": "Timestamp", "v": [millis, micros * 1000]}
        case date():
            return {"$": "Date", "v": (value - _EPOCH.date()).days * 86_400_000}
        case list() | tuple():
            return [_value(each) for each in value]
    return None
