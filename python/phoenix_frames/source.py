"""The Python data source. Node plans, reads and writes; this only carries its messages."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import pyarrow as pa
from pyspark.sql.datasource import (
    DataSource,
    DataSourceArrowWriter,
    DataSourceReader,
    Filter,
    InputPartition,
    WriterCommitMessage,
)
from pyspark.sql.pandas.types import to_arrow_schema
from pyspark.sql.types import StructType

from .filters import filter_json
from .worker import Launch, read_arrow, run_task


class PhoenixDataSource(DataSource):
    """`register` makes a subclass that has the two class variables."""

    launch: ClassVar[Launch]
    conf: ClassVar[dict[str, str]]

    @classmethod
    def name(cls) -> str:
        """DefaultSource.java is the format "phoenix", and knows this name."""
        return "phoenix_python"

    def schema(self) -> str:
        return self._ask("schema")[0].decode()

    def reader(self, schema: StructType) -> DataSourceReader:
        def plan(filters: Sequence[Filter]) -> list[bytes]:
            return self._ask("scan", schema=schema.jsonValue(), filters=[filter_json(each) for each in filters])

        return _Reader(self.launch, to_arrow_schema(schema, timezone="UTC"), plan)

    def writer(self, schema: StructType, overwrite: bool) -> DataSourceArrowWriter:
        tasks = self._ask("save", schema=schema.jsonValue())
        return _Writer(self.launch, to_arrow_schema(schema, timezone="UTC"), *tasks)

    def _ask(self, question: str, **details: object) -> list[bytes]:
        table = {"format": "phoenix", "options": dict(self.options), "conf": self.conf}
        task = {"kind": "pyspark", "question": question, "table": table, **details}
        return list(run_task(self.launch, json.dumps(task).encode(), []))


class _Reader(DataSourceReader):
    def __init__(self, launch: Launch, schema: pa.Schema, plan: Callable[[Sequence[Filter]], list[bytes]]) -> None:
        self._launch = launch
        self._schema = schema
        self._plan = plan
        self._task: bytes | None = None
        self._partitions: list[bytes] = []

    def pushFilters(self, filters: list[Filter]) -> Iterable[Filter]:  # noqa: N802
        accepted, self._task, *self._partitions = self._plan(filters)
        return [each for each, pushed in zip(filters, json.loads(accepted), strict=True) if not pushed]

    def partitions(self) -> Sequence[InputPartition]:
        self._ensure_planned()
        return [InputPartition(partition) for partition in self._partitions]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        assert self._task is not None
        # Spark makes up a partition of None where there are none.
        blobs = [] if partition.value is None else [partition.value]
        return read_arrow(run_task(self._launch, self._task, blobs), self._schema)

    def __getstate__(self) -> dict[str, Any]:
        """Spark pickles the reader for its tasks before it asks for the partitions, which they do not need."""
        self._ensure_planned()
        return {"_launch": self._launch, "_schema": self._schema, "_task": self._task}

    def _ensure_planned(self) -> None:
        if self._task is None:
            self.pushFilters([])


@dataclass
class _Written(WriterCommitMessage):
    blob: bytes


class _Writer(DataSourceArrowWriter):
    def __init__(self, launch: Launch, schema: pa.Schema, write: bytes, commit: bytes, abort: bytes) -> None:
        self._launch = launch
        self._schema = schema
        self._write = write
        self._commit = commit
        self._abort = abort

    def write(self, iterator: Iterator[pa.RecordBatch]) -> WriterCommitMessage:
        # The session may have asked for Arrow's 64-bit offsets, which the worker does not expect.
        batches = (pa.RecordBatch.from_arrays(batch.columns, schema=self._schema) for batch in iterator)
        [blob] = run_task(self._launch, self._write, (memoryview(batch.serialize()) for batch in batches))
        return _Written(bytes(blob))

    def commit(self, messages: list[WriterCommitMessage | None]) -> None:
        list(run_task(self._launch, self._commit, [each.blob for each in messages if isinstance(each, _Written)]))

    def abort(self, messages: list[WriterCommitMessage | None]) -> None:
        list(run_task(self._launch, self._abort, []))
