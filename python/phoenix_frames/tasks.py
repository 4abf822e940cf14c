"""What Spark's tasks call. An executor imports this without the driver's half of PySpark."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from .worker import Launch, read_arrow, run_task

if TYPE_CHECKING:
    import pyarrow as pa


def produce(
    launch: Launch, task: bytes, schema: "pa.Schema", batches: Iterable["pa.RecordBatch"]
) -> Iterator["pa.RecordBatch"]:
    blobs = (blob.as_py() for batch in batches for blob in batch.column(0))
    return read_arrow(run_task(launch, task, blobs), schema)


def split_address(blob: bytes) -> tuple[bytes, bytes]:
    """A blob bound for a shuffle begins with its partition, as the big-endian long that Spark wants."""
    return blob[:8], blob[8:]
