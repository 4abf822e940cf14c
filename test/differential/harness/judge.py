"""Answers cases with real PySpark: a JSON request on each line of standard input, and an answer on each of output."""

import base64
import datetime
import decimal
import json
import logging
import os
import sys
import tempfile
from typing import Any

from pyspark.errors import AnalysisException, PySparkException
from pyspark.sql import DataFrame, Row, SparkSession, Window, functions

SETTINGS = {
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.codegen.wholeStage": "false",
    "spark.python.sql.dataFrameDebugging.enabled": "false",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=256m",
}


def encode(value: Any) -> Any:
    """A value as JSON, in the form that `encode` of compare.js gives ours."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, float):
        return {"double": json.dumps(value)}
    if isinstance(value, int):
        return str(value)
    if isinstance(value, decimal.Decimal):
        return format(value, "f")
    if isinstance(value, bytes | bytearray):
        return base64.b16encode(value).decode().lower()
    if isinstance(value, datetime.datetime):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, datetime.date):
        return f"{value.isoformat()}T00:00:00.000000"
    if isinstance(value, dict):
        return {"map": [[encode(key), encode(entry)] for key, entry in value.items()]}
    if isinstance(value, list | Row):
        return [encode(element) for element in value]
    return repr(value)


def frame_of(spark: SparkSession, request: dict[str, Any]) -> DataFrame:
    if "python" not in request:
        return spark.sql(request["sql"])
    names = {"spark": spark, "F": functions, "Window": Window, "datetime": datetime, "Decimal": decimal.Decimal}
    frame: DataFrame = eval(f"({request['python']})", {**names, "table": spark.table})
    return frame


def answer(spark: SparkSession, views: dict[str, str], request: dict[str, Any]) -> dict[str, Any]:
    for name, sql in request["tables"].items():
        if views.get(name) != sql:
            spark.sql(sql).createOrReplaceTempView(name)
            views[name] = sql
    conf: dict[str, str] = request.get("conf", {})
    try:
        for key, value in conf.items():
            spark.conf.set(key, value)
        frame = frame_of(spark, request)
        fields = frame.schema.fields
        return {
            "fields": [{"name": f.name, "dataType": f.dataType.simpleString(), "nullable": f.nullable} for f in fields],
            "rows": encode(frame.collect()),
            "shown": frame._show_string(*request["show"]) if "show" in request else None,
        }
    except Exception as error:
        ours = not isinstance(error, PySparkException) and not type(error).__module__.startswith("py4j")
        phase = "harness" if ours else "analysis" if isinstance(error, AnalysisException) else "execution"
        condition = error.getCondition() if isinstance(error, PySparkException) else None
        return {"error": {"phase": phase, "condition": condition, "message": str(error)[:400]}}
    finally:
        for key in conf:
            if key in SETTINGS:
                spark.conf.set(key, SETTINGS[key])
            else:
                spark.conf.unset(key)


def main() -> None:
    # The JVM inherits standard output, so the answers get a descriptor of their own.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    logging.disable(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        spark = SparkSession.builder.master("local[1]").config(map=dict(SETTINGS)).getOrCreate()
        spark.sparkContext.setLogLevel("OFF")
        views: dict[str, str] = {}
        for line in sys.stdin:
            print(json.dumps(answer(spark, views, json.loads(line))), file=answers, flush=True)
        spark.stop()


if __name__ == "__main__":
    main()
