"""Builds the DataFrames and RDDs that src/engine/spark/dataset.ts describes."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import pyarrow as pa
from pyspark import RDD, StorageLevel
from pyspark.serializers import NoOpSerializer
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import to_arrow_schema
from pyspark.sql.types import DataType

from .tasks import produce, split_address
from .worker import Launch, run_task

Spec = dict[str, Any]


class Datasets:
    def __init__(self, spark: SparkSession, launch: Launch) -> None:
        self._spark = spark
        self._context = spark.sparkContext
        self._launch = launch
        self._session: Any = spark._jsparkSession
        jvm: Any = spark._jvm
        self._jvm = jvm
        self._encoders: Any = self._jvm.org.apache.spark.sql.Encoders
        self._kept: dict[int, Any] = {}

    def build(self, spec: Spec) -> Any:
        make: Callable[[Spec], Any] = getattr(self, f"_build_{spec['kind']}")
        return make(spec)

    def keep(self, key: int, spec: Spec, storage: str) -> Any:
        dataset = self.build(spec)
        if storage == "cache":
            dataset = dataset.persist()
        elif storage == "checkpoint":
            dataset = self._checkpoint(dataset)
        self._kept[key] = dataset
        return dataset

    def release(self, key: int, unpersist: bool) -> None:
        dataset = self._kept.pop(key, None)
        if dataset is not None and unpersist:
            dataset.unpersist()

    def raw(self, blobs: "RDD[bytes]") -> Any:
        """The JavaRDD of the blobs themselves, with no pickling around them."""
        if isinstance(blobs._jrdd_deserializer, NoOpSerializer):
            return blobs._jrdd
        bare: Any = blobs.mapPartitions(iter, preservesPartitioning=True)
        bare._bypass_serializer = True
        return bare._jrdd

    def _blobs(self, java_rdd: Any) -> "RDD[bytes]":
        return RDD(java_rdd, self._context, NoOpSerializer())

    def _frame(self, java_frame: Any) -> DataFrame:
        return DataFrame(java_frame, self._spark)

    def _checkpoint(self, blobs: "RDD[bytes]") -> "RDD[bytes]":
        """With no checkpoint folder, two executors hold each block. If both are lost, the job fails."""
        java_rdd = self.raw(blobs.mapPartitions(iter, preservesPartitioning=True))
        reliable = self._context.getCheckpointDir() is not None
        level = StorageLevel.MEMORY_AND_DISK if reliable else StorageLevel.MEMORY_AND_DISK_2
        java_rdd.persist(self._context._getJavaStorageLevel(level))
        if reliable:
            java_rdd.rdd().checkpoint()
        else:
            java_rdd.rdd().localCheckpoint()
        java_rdd.count()
        return self._blobs(java_rdd)

    def _build_kept(self, spec: Spec) -> Any:
        return self._kept[spec["id"]]

    def _build_sql(self, spec: Spec) -> DataFrame:
        try:
            for name, view in spec["views"].items():
                self.build(view).createOrReplaceTempView(name)
            return self._frame(self._session.sql(spec["text"]))
        finally:
            # The public dropTempView would also uncache the view's rows.
            for name in spec["views"]:
                self._session.sessionState().catalog().dropTempView(name)

    def _build_rows(self, spec: Spec) -> DataFrame:
        table = pa.concat_tables(pa.ipc.open_stream(stream).read_all() for stream in spec["batches"])
        return self._spark.createDataFrame(table, spec["schema"])

    def _build_produce(self, spec: Spec) -> DataFrame:
        schema: Any = DataType.fromDDL(spec["schema"])
        blobs = self._session.createDataset(self.raw(self.build(spec["input"])).rdd(), self._encoders.BINARY())
        task = partial(produce, self._launch, spec["task"], to_arrow_schema(schema, timezone="UTC"))

        # Spark's plans show this name, and nothing of the task, which may hold secrets.
        def phoenix_frames(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            return task(batches)

        return self._frame(blobs.toDF()).mapInArrow(phoenix_frames, schema)

    def _build_sample(self, spec: Spec) -> DataFrame:
        frame: DataFrame = self.build(spec["input"])
        return frame.sample(spec["withReplacement"], float(spec["fraction"]), spec["seed"])

    def _build_taken(self, spec: Spec) -> DataFrame:
        frame = self.build(spec["input"])._jdf
        return self._frame(self._session.createDataFrame(frame.collectAsList(), frame.schema()).coalesce(1))

    def _build_items(self, spec: Spec) -> "RDD[bytes]":
        # A Python data source cannot say where its partitions are; makeRDD can. Its argument is built inside the
        # JVM from one Arrow table, since a py4j call for each of 100,000 partitions would take a minute.
        table = pa.ipc.open_stream(spec["table"]).read_all()
        pair = self._encoders.tuple(self._encoders.BINARY(), self._session.implicits().newStringSeqEncoder())
        frame: Any = self._spark.createDataFrame(table, "_0 binary, _1 array<string>")._jdf
        pairs = self._jvm.PythonUtils.toSeq(getattr(frame, "as")(pair).collectAsList())
        tag = self._encoders.BINARY().clsTag()
        return self._blobs(self._context._jsc.sc().makeRDD(pairs, tag).toJavaRDD())

    def _build_arrow(self, spec: Spec) -> "RDD[bytes]":
        return self._blobs(self.build(spec["input"])._jdf.toArrowBatchRdd().toJavaRDD())

    def _build_pipe(self, spec: Spec) -> "RDD[bytes]":
        blobs: RDD[bytes] = self.build(spec["input"])
        return blobs.mapPartitions(partial(run_task, self._launch, spec["task"]), preservesPartitioning=True)

    def _build_shuffle(self, spec: Spec) -> "RDD[bytes]":
        # This is RDD.partitionBy without its pickling and buffering, which blobs have no need of.
        addressed: Any = self.build(spec["input"]).flatMap(split_address)
        addressed._bypass_serializer = True
        partitioner = self._jvm.PythonPartitioner(spec["partitions"], 0)
        pairs = self._jvm.PairwiseRDD(addressed._jrdd.rdd()).asJavaPairRDD().partitionBy(partitioner)
        return self._blobs(self._jvm.PythonRDD.valueOfPair(pairs))

    def _build_together(self, spec: Spec) -> "RDD[bytes]":
        first, second = (self.raw(self.build(side)) for side in spec["inputs"])
        union = first.union(second)
        if union.getNumPartitions() != first.getNumPartitions():
            raise RuntimeError("Spark did not keep the partitions of two shuffles side by side.")
        return self._blobs(union)
