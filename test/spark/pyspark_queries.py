"""Runs queries through format("phoenix"), then the example, in one session. pyspark.test.js judges what it reports."""

import contextlib
import io
import json
import runpy
import sys
from collections.abc import Callable
from datetime import UTC, date, datetime
from decimal import Decimal

import phoenix_frames
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql.functions import col, lit

given = json.loads(sys.argv[1])
settings = {"spark.sql.shuffle.partitions": "2", "spark.task.maxFailures": "1", "spark.ui.enabled": "false"}
spark = SparkSession.builder.master(given["master"]).config(map=settings).getOrCreate()
# The format must be found by a session that is already in use.
spark.sql("SELECT 1").collect()
phoenix_frames.register(spark)


def load(table: str, **options: str) -> DataFrame:
    return spark.read.format("phoenix").options(table=table, zkUrl=given["zkUrl"], **options).load()


def save(frame: DataFrame, table: str, mode: str = "overwrite") -> None:
    frame.write.format("phoenix").mode(mode).options(table=table, zkUrl=given["zkUrl"]).save()


def ids(frame: DataFrame) -> list[int]:
    return sorted(row[0] for row in frame.collect())


def plan(frame: DataFrame) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as text:
        frame.explain()
    return text.getvalue()


def failure(action: Callable[[], object]) -> str | None:
    try:
        action()
    except Exception as error:
        return str(error)
    return None


types = load(given["types"])
plays = load(given["plays"])
one_user = plays.filter("USER_ID = 7").select("SECONDS")
filters: list[Column] = [
    (col("NAME").startswith("a_") & (col("PRICE") > Decimal("1.25")) & (col("DAY") == date(2031, 3, 4))),
    (~col("NAME").eqNullSafe("axb") & col("ID").isin(1, 2, 3)),
    (col("SEEN") >= datetime(2031, 3, 4, 5, 6, 7, 123456, UTC))
    & (col("RATIO") < 0.5)
    & (col("RAW") == lit(b"\x00\xff")),
]
filtered = [types.filter(condition).select("ID") for condition in filters]

save(types, given["copy"], "append")
report = {
    "schema": types.schema.simpleString(),
    "filtered": [ids(frame) for frame in filtered],
    "filteredPlans": [plan(frame) for frame in filtered],
    "oneUserPlan": plan(one_user),
    "oneUserPartitions": one_user.rdd.getNumPartitions(),
    "allPartitions": plays.rdd.getNumPartitions(),
    "oneUser": len(one_user.collect()),
    "allAfterFilter": plays.count(),
    "twoFilters": plays.filter("USER_ID < 3").union(plays.filter("USER_ID >= 195")).count(),
    "noRows": plays.filter("USER_ID > 5 AND USER_ID < 6").count(),
    "missingTable": failure(lambda: load("NO_SUCH_TABLE")),
    "timeOfDay": failure(lambda: load(given["times"]).collect()),
    "asTimestamp": load(given["times"], dateAsTimestamp="true").selectExpr("unix_millis(DAY)").collect()[0][0],
    "wrongType": failure(lambda: save(spark.range(1).selectExpr("id AS ID", "true AS NAME"), given["copy"])),
}
with open(given["report"], "w") as file:
    json.dump(report, file)

sys.argv = given["example"]
runpy.run_path(sys.argv[0], run_name="__main__")
