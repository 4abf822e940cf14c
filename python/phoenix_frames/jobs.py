"""Runs the requests of a Node program, each in a Spark job group of its own."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyspark.serializers import NoOpSerializer
from pyspark.sql import SparkSession
from pyspark.util import _create_local_socket

from .archive import write_archive
from .datasets import Datasets, Spec
from .progress import REQUEST
from .shipping import add_archive
from .worker import Launch

_FIRST_WAVE = 2
_WAVE_GROWTH = 4
_WAVE_BYTES = 64 << 20


class Jobs:
    def __init__(self, spark: SparkSession, launch: Launch, scratch: Path) -> None:
        self._context: Any = spark.sparkContext
        self._session = spark._jsparkSession
        self._scratch = scratch
        self._datasets = Datasets(spark, launch)
        self._sql_conf = [(key, value) for key, value in spark.conf.getAll.items() if key.startswith("spark.sql.")]

    def answer(self, request_id: int, request: Spec) -> Iterator[bytes]:
        self._context.setJobGroup(f"phoenix-frames-{request_id}", "phoenix-frames", interruptOnCancel=True)
        self._context.setLocalProperty(REQUEST, str(request_id))
        # Spark makes its SQL settings those of a thread, and of its tasks, only within its own actions.
        self._context._jvm.org.apache.spark.sql.SparkSession.setActiveSession(self._session)
        for key, value in self._sql_conf:
            self._context.setLocalProperty(key, value)
        match request["op"]:
            case "collect":
                yield from self._collect(
                    self._datasets.build(request["input"]), request["onDemand"], request.get("atOnce")
                )
            case "keep":
                dataset = self._datasets.keep(request["key"], request["input"], request["storage"])
                if request["storage"] != "cache":
                    yield str(dataset.getNumPartitions()).encode()
            case "release":
                self._datasets.release(request["key"], request["unpersist"])
            case "ship":
                folder = request["folder"]
                archive = write_archive(self._scratch / f"{folder}.zip", request["files"], request["texts"])
                add_archive(self._context, archive, folder)

    def cancel(self, request_id: int) -> None:
        self._context._jsc.sc().cancelJobGroupAndFutureJobs(f"phoenix-frames-{request_id}")

    def _collect(self, blobs: Any, on_demand: bool, at_once: int | None) -> Iterator[bytes]:
        """On demand, partitions are computed in waves, each about as large as the driver can comfortably hold."""
        java_rdd = self._datasets.raw(blobs)
        count = java_rdd.getNumPartitions()
        start, width = 0, _FIRST_WAVE if on_demand else count
        while start < count:
            end = min(start + min(width, at_once or width), count)
            size = 1
            for blob in self._run_job(java_rdd, start, end):
                size += len(blob)
                yield blob
            start, width = end, max(1, min(width * _WAVE_GROWTH, width * _WAVE_BYTES // size))

    def _run_job(self, java_rdd: Any, start: int, end: int) -> Iterator[bytes]:
        jvm = self._context._jvm
        # A Python list would cross to the JVM by a call for each number.
        numbers = jvm.scala.runtime.RichInt(start).until(end)
        partitions = jvm.java.util.ArrayList(jvm.scala.jdk.javaapi.CollectionConverters.asJavaCollection(numbers))
        stream, connection = _create_local_socket(jvm.PythonRDD.runJob(self._context._jsc.sc(), java_rdd, partitions))
        with connection, stream:
            yield from NoOpSerializer().load_stream(stream)  # type: ignore[no-untyped-call]
