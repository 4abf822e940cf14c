"""pyarrow's side of arrow.test.js: `read` describes the stream on stdin, and `write FOLDER` makes files."""

import datetime as dt
import json
import sys
from decimal import Decimal
from pathlib import Path

import pyarrow as pa


def read():
    table = pa.ipc.open_stream(sys.stdin.buffer.read()).read_all()
    table.validate(full=True)
    columns = {}
    for field, column in zip(table.schema, table.columns, strict=True):
        values = column.cast(pa.int64()) if pa.types.is_timestamp(field.type) else column
        columns[field.name] = [str(field.type), *map(str, values.to_pylist())]
    print(json.dumps(columns))


def write(folder):
    def save(name, table, writer=pa.ipc.new_stream, **options):
        with writer(str(Path(folder, name)), table.schema, options=pa.ipc.IpcWriteOptions(**options)) as out:
            out.write_table(table, max_chunksize=2)

    def column(arrow_type, first, last):
        return pa.array([first, None, last], arrow_type)

    table = pa.table(
        {
            "bool": column(pa.bool_(), True, False),
            "i8": column(pa.int8(), -128, 127),
            "u8": column(pa.uint8(), 0, 255),
            "u32": column(pa.uint32(), 0, 2**32 - 1),
            "i64": column(pa.int64(), -(2**63), 2**63 - 1),
            "u64": column(pa.uint64(), 0, 2**64 - 1),
            "half": column(pa.float32(), 1.5, -0.25).cast(pa.float16()),
            "text": column(pa.string(), "\ufeffa", "é😀"),
            "large": column(pa.large_string(), "\ufeffa", "é😀"),
            "view": column(pa.string_view(), "", "longer than twelve bytes"),
            "dict": column(pa.string(), "x", "y").dictionary_encode(),
            "runs": pa.RunEndEncodedArray.from_arrays([1, 2, 3], column(pa.int32(), 4, 5)),
            "fixed": column(pa.binary(2), b"ab", b"\0\xff"),
            "d32": column(pa.decimal32(5, 2), Decimal("-1.50"), Decimal("999.99")),
            "d128": column(pa.decimal128(38, 1), Decimal("-0.1"), Decimal("9" * 37 + ".9")),
            "d256": column(pa.decimal256(10, 0), Decimal(-7), Decimal(7)),
            "day": column(pa.date32(), dt.date(1, 1, 1), dt.date(2031, 3, 4)),
            "day64": column(pa.date64(), dt.date(1969, 12, 31), dt.date(2031, 3, 4)),
            "s": column(pa.timestamp("s"), -1, 1),
            "us": column(pa.timestamp("us", "Asia/Tokyo"), -1, 1),
            "ns": column(pa.timestamp("ns"), -1, 1),
            "list": column(pa.large_list(pa.timestamp("ms")), [], [1, None]),
            "pair": column(pa.list_(pa.int64(), 2), [1, 2], [3, None]),
            "map": column(pa.map_(pa.string(), pa.decimal128(3, 1)), [], [("k", Decimal("1.5"))]),
            "struct": column(pa.struct([("a", pa.uint16())]), {"a": 65535}, {"a": None}),
            "void": pa.nulls(3),
        }
    )
    save("stream", table)
    save("file", table, pa.ipc.new_file)
    save("sliced", table.slice(1))
    save("empty", table.slice(0, 0))
    save("compressed", table.select(["i64"]), compression="zstd")
    save("duration", pa.table({"wait": pa.array([1], pa.duration("s"))}))
    save("wide", pa.table({"big": pa.array([Decimal(1)], pa.decimal256(50, 0))}))
    save("far", pa.table({"far": pa.array([2**60], pa.timestamp("s"))}))


if __name__ == "__main__":
    {"read": read, "write": write}[sys.argv[1]](*sys.argv[2:])
