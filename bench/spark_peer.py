"""The benchmark's peers on Spark: ROUNDS graphx EDGE_FILE, or ROUNDS jdbc URL TABLE JAR..."""

import sys
import time
from collections.abc import Callable

from pyspark.sql import Observation, SparkSession, functions

USERS = 100_000


def session() -> SparkSession.Builder:
    return (
        SparkSession.Builder()
        .master("local[2]")
        .config("spark.driver.memory", "4g")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.serializer", "org.apache.spark.serializer.KryoSerializer")
    )


def graphx(edge_file: str) -> Callable[[], int]:
    """A round's answer is the highest rank, in millionths."""
    spark = session().getOrCreate()
    jvm = spark.sparkContext._jvm
    memory = jvm.org.apache.spark.storage.StorageLevel.MEMORY_ONLY()
    context = spark.sparkContext._jsc.sc()
    graph = jvm.org.apache.spark.graphx.GraphLoader.edgeListFile(context, edge_file, False, 2, memory, memory).cache()
    graph.triplets().count()
    types = jvm.org.apache.spark.sql.Encoders
    pairs = types.tuple(types.LONG(), types.DOUBLE())

    def run() -> int:
        ranks = graph.ops().pageRank(0.001, 0.15).vertices()
        ranked = spark._jsparkSession.createDataset(ranks, pairs)
        return round(ranked.agg({"_2": "max"}).first().getDouble(0) * 1e6)

    return run


def jdbc(url: str, table: str, *jars: str) -> Callable[[], int]:
    """A round's answer is its count of rows."""
    # Spark's own libraries come first, and Phoenix's jars fill in what they lack.
    spark = session().config("spark.jars", ",".join(jars)).getOrCreate()
    driver = {"driver": "org.apache.phoenix.jdbc.PhoenixDriver", "fetchsize": "10000"}

    def run() -> int:
        seen = Observation()
        plays = spark.read.jdbc(url, table, "USER_ID", 0, USERS, 2, properties=driver)
        plays.observe(seen, functions.count("*").alias("rows")).write.format("noop").mode("overwrite").save()
        return int(seen.get["rows"])

    return run


def main(rounds: str, job: str, *args: str) -> None:
    run = graphx(*args) if job == "graphx" else jdbc(*args)
    for _ in range(int(rounds)):
        start = time.perf_counter()
        answer = run()
        print(f"{time.perf_counter() - start}:{answer}", end=" ")


if __name__ == "__main__":
    main(*sys.argv[1:])
