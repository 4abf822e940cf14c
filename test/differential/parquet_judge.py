"""pyarrow's side of parquet.test.js: `write FOLDER` makes files of each layout, and `read FILE...` checks checksums."""

import datetime
import decimal
import json
import random
import sys
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

ROWS = 20_000
DELTAS = {"i": "DELTA_BINARY_PACKED", "l": "DELTA_BINARY_PACKED", "s": "DELTA_BYTE_ARRAY", "fixed": "DELTA_BYTE_ARRAY"}
SPLITS = {
    **dict.fromkeys(["i", "l", "f", "d", "fixed"], "BYTE_STREAM_SPLIT"),
    "s": "DELTA_LENGTH_BYTE_ARRAY",
    "b": "RLE",
}
LAYOUTS: dict[str, dict[str, Any]] = {
    "dictionary": {"compression": "snappy", "dictionary_pagesize_limit": 20_000, "data_page_version": "1.0"},
    "plain": {
        "compression": "none",
        "use_dictionary": False,
        "use_deprecated_int96_timestamps": True,
        "data_page_version": "1.0",
    },
    "deltas": {"compression": "zstd", "use_dictionary": False, "column_encoding": DELTAS, "data_page_version": "2.0"},
    "splits": {"compression": "brotli", "use_dictionary": False, "column_encoding": SPLITS},
    "groups": {
        "compression": "lz4",
        "row_group_size": 7001,
        "data_page_version": "2.0",
        "store_decimal_as_integer": True,
    },
}


def sample() -> pa.Table:
    rng = random.Random(1)

    def maybe(value: Any) -> Any:
        return None if rng.random() < 0.15 else value

    def signed(bits: int) -> int:
        return rng.randrange(-(2 ** (bits - 1)), 2 ** (bits - 1))

    def ints() -> Any:
        return maybe([maybe(signed(8)) for _ in range(rng.randrange(3))])

    record = pa.struct([("a", pa.list_(pa.int32())), pa.field("n", pa.int32(), nullable=False)])
    columns: dict[str, tuple[Any, Any]] = {
        "b": (pa.bool_(), lambda: rng.random() < 0.5),
        "i": (pa.int32(), lambda: signed(32)),
        "l": (pa.int64(), lambda: signed(rng.choice([3, 40, 64]))),
        "f": (pa.float32(), rng.random),
        "d": (pa.float64(), rng.random),
        "s": (pa.string(), lambda: f"é{rng.randrange(5000)}"[: rng.randrange(9)]),
        "fixed": (pa.binary(3), lambda: rng.randbytes(3)),
        "amount": (pa.decimal128(12, 2), lambda: decimal.Decimal(signed(36)).scaleb(-2)),
        "day": (pa.date32(), lambda: datetime.date.fromordinal(rng.randrange(1, 3_000_000))),
        "t": (pa.timestamp("us", "UTC"), lambda: signed(rng.choice([12, 54]))),
        "lists": (pa.list_(pa.list_(pa.int32())), lambda: [ints() for _ in range(rng.randrange(3))]),
        "dict": (
            pa.map_(pa.string(), record),
            lambda: [(k, maybe({"a": ints(), "n": 1})) for k in "xy"[: rng.randrange(3)]],
        ),
        "record": (record, lambda: {"a": ints(), "n": signed(8)}),
    }
    return pa.table(
        {name: pa.array([maybe(make()) for _ in range(ROWS)], kind) for name, (kind, make) in columns.items()}
    )


def write(folder: Path) -> None:
    table = sample()
    with pa.ipc.new_stream(folder / "expected.arrow", table.schema) as stream:
        stream.write_table(table)
    for name, layout in LAYOUTS.items():
        pq.write_table(table, folder / f"{name}.parquet", write_page_checksum=True, data_page_size=9000, **layout)
        pq.write_table(
            table.slice(0, 40), folder / f"{name}.small", write_page_checksum=True, store_schema=False, **layout
        )
        bare = {**layout, "compression": "none", "write_statistics": False, "store_schema": False}
        pq.write_table(table.slice(0, 40), folder / f"{name}.bare", **bare)
    pq.write_table(pa.table({"id": range(300)}), folder / "many-groups", row_group_size=1)


def read(path: str) -> Any:
    try:
        table = pq.read_table(path, page_checksum_verification=True)
    except OSError as error:
        return str(error)
    return {"codec": pq.read_metadata(path).row_group(0).column(0).compression, "columns": table.to_pydict()}


if sys.argv[1] == "write":
    write(Path(sys.argv[2]))
else:
    print(json.dumps([read(path) for path in sys.argv[2:]]))
