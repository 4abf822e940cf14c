import assert from "node:assert/strict";
import { isUtf8 } from "node:buffer";
import { test } from "node:test";
import { Timestamp } from "phoenix-frames";
import { typeName } from "#dist/columnar/types.js";
import { CorruptDataError, ValueError } from "#dist/common/errors.js";
import { Tokens } from "#dist/phoenix/sql/tokens.js";
import { parseType } from "#dist/phoenix/sql/type-syntax.js";
import { decodeValue } from "#dist/phoenix/types/decode.js";
import { encodeValue, tryEncodeValue } from "#dist/phoenix/types/encode.js";
import { dataTypeOf } from "#dist/phoenix/types/types.js";
import { hex } from "#test/support/cells.js";
import { seededRandom } from "#test/support/random.js";
import { randomType, randomValue, SCALARS } from "#test/support/random-tables.js";

const column = (sql, descending = false) => ({ name: "C", type: parseType(new Tokens(sql, "a test")), descending });

test("values have the bytes of Phoenix's format", () => {
  const cases = [
    ["TINYINT", -128, "00"],
    ["UNSIGNED_TINYINT", 127, "7f"],
    ["SMALLINT", -2, "7ffe"],
    ["INTEGER", 1, "80000001"],
    ["UNSIGNED_INT", 258, "00000102"],
    ["BIGINT", -(2n ** 63n), "0000000000000000"],
    ["UNSIGNED_LONG", 2n ** 63n - 1n, "7fffffffffffffff"],
    ["FLOAT", 1, "bf800001"],
    ["FLOAT", -0, "80000000"],
    ["FLOAT", Number.NaN, "ffc00001"],
    ["DOUBLE", 0, "8000000000000001"],
    ["DOUBLE", -0, "8000000000000000"],
    ["DOUBLE", -1, "4010000000000000"],
    ["DOUBLE", Number.NEGATIVE_INFINITY, "0010000000000000"],
    ["DOUBLE", Number.NaN, "fff8000000000001"],
    ["UNSIGNED_DOUBLE", 1, "3ff0000000000000"],
    ["BOOLEAN", true, "01"],
    ["DECIMAL", "0", "80"],
    ["DECIMAL", "1", "c102"],
    ["DECIMAL", "-1", "3e6466"],
    ["DECIMAL", "12300", "c30218"],
    ["DECIMAL", "0.001", "bf0b"],
    ["DECIMAL(11,4)", "70.0620", "c1470715"],
    ["DECIMAL(3,2)", "0.00", "80"],
    ["DATE", new Date(-1), "7fffffffffffffff"],
    ["UNSIGNED_TIME", new Date(256), "0000000000000100"],
    ["TIMESTAMP", new Timestamp(0, 1_000_002), "8000000000000001 00000002"],
    ["CHAR(4)", "ox", "6f782020"],
    ["VARCHAR", "é", "c3a9"],
    ["VARBINARY_ENCODED", hex("00 01 ff 00"), "00ff 01 ff 00ff"],
    ["SMALLINT[]", [1, -1], "8001 7fff"],
    ["VARCHAR[]", ["a", null, null, "b", null], "6100 00fe 6200 0000 8001 8003 8003 8005 8007 00000008 00000005 01"],
  ];
  for (const [sql, value, bytes] of cases) {
    assert.deepEqual(encodeValue(column(sql), value), hex(bytes), `${sql} ${value}`);
    assert.deepEqual(decodeValue(column(sql), hex(bytes)), value, `${sql} ${value}`);
  }
});

test("forms that only other writers use are read", () => {
  assert.deepEqual(
    decodeValue(column("TIMESTAMP"), hex("80000000000003e8 075bcd15")),
    new Timestamp(1000, 123_456_789),
  );
  const booleans = ["00", "fe", "01", "ff"].map((byte) => decodeValue(column("BOOLEAN", true), hex(byte)));
  assert.deepEqual(booleans, [true, true, false, false]);
  const precise = encodeValue(column("DECIMAL[]"), ["1.239", "5"]);
  assert.deepEqual(decodeValue(column("DECIMAL(5,2)[]"), precise), ["1.239", "5.00"]);
});

test("an empty string, binary or array is a null", () => {
  const cases = { VARCHAR: "", "CHAR(3)": "", "BINARY(2)": hex(""), "INTEGER[]": [], "VARCHAR[]": [], DATE: null };
  for (const [sql, value] of Object.entries(cases)) {
    assert.deepEqual(encodeValue(column(sql), value), hex(""), sql);
    assert.equal(decodeValue(column(sql), hex("")), null, sql);
  }
});

test("every type gives back what it took, ascending and descending", () => {
  const random = seededRandom(11);
  for (const name of SCALARS) {
    for (let i = 0; i < 120; i++) {
      const type = randomType(random, name, name !== "VARBINARY" && random.chance(0.3));
      const stored = { name: "C", type, descending: random.chance(0.5) };
      const value = randomValue(random, type);
      assert.deepEqual(decodeValue(stored, encodeValue(stored, value)), value);
    }
  }
});

test("numbers and dates sort by their bytes", () => {
  const random = seededRandom(12);
  for (const name of SCALARS.filter((scalar) => !/CHAR|BINARY/.test(scalar))) {
    const stored = { name: "C", type: { name, array: false }, descending: false };
    const encoded = random.array(100, () => encodeValue(stored, randomValue(random, stored.type))).sort(Buffer.compare);
    const numbers = encoded.map((bytes) => Number(decodeValue(stored, bytes)));
    assert.deepEqual(
      numbers,
      numbers.toSorted((a, b) => a - b),
      name,
    );
  }
});

test("a value that does not fit is refused by column, value and reason", () => {
  const cases = [
    ["UNSIGNED_INT", -1, /unsigned/],
    ["UNSIGNED_LONG", -1n, /unsigned/],
    ["UNSIGNED_FLOAT", -0.5, /unsigned/],
    ["UNSIGNED_DATE", new Date(-1), /before 1970/],
    ["TINYINT", 128, /-128 to 127/],
    ["DATE", new Timestamp(0, 1), /milliseconds/],
    ["DECIMAL(5,2)", "1.234", /2 digits after the point/],
    ["DECIMAL(5,2)", "1000", /5 digits/],
    ["DECIMAL", "1e124", /range/],
    ["DECIMAL", "1e-127", /range/],
    ["CHAR(2)", "abc", /at most 2 characters/],
    ["CHAR(4)", "é", /ASCII/],
    ["VARCHAR(3)", "😀😀", /at most 3 characters/],
    ["BINARY(1)", hex("0102"), /at most 1 bytes/],
    ["DOUBLE[]", [1.5, null], /\[ 1.5, null \]: Phoenix has no null for an element/],
    ["VARCHAR[]", ["\0a"], /begins with a 00/],
  ];
  for (const [sql, value, reason] of cases) {
    assert.throws(() => encodeValue(column(sql), value), {
      name: ValueError.name,
      message: /^Column C \(.*\) cannot hold /,
    });
    assert.throws(() => encodeValue(column(sql), value), reason);
    assert.equal(tryEncodeValue(column(sql), value), undefined);
  }
});

test("malformed bytes are corrupt data", () => {
  const cases = [
    ["INTEGER", "800000"],
    ["BIGINT", "800000000000000000"],
    ["UNSIGNED_SMALLINT", "8000"],
    ["UNSIGNED_DOUBLE", "bff0000000000000"],
    ["DATE", "ffffffffffffffff"],
    ["TIMESTAMP", "8000000000000000 3b9aca00"],
    ["DECIMAL", "c1"],
    ["DECIMAL", "c165"],
    ["DECIMAL(2,1)", "c202"],
    ["VARCHAR", "61c3"],
    ["VARBINARY_ENCODED", "0001"],
    ["INTEGER[]", "8000000100"],
    ["VARCHAR[]", "6100 0000 8001 00000004 7fffffff 01"],
    ["VARCHAR[]", "6100 0000 8001 00000004 00000001 09"],
  ];
  for (const [sql, bytes] of cases)
    assert.throws(() => decodeValue(column(sql), hex(bytes)), CorruptDataError, `${sql} ${bytes}`);
});

test("damaged bytes give a value or a CorruptDataError, and nothing else", () => {
  const random = seededRandom(13);
  let refused = 0;
  for (let i = 0; i < 4000; i++) {
    const name = random.pick([random.pick(SCALARS), "VARCHAR", "DECIMAL"]);
    const type = randomType(random, name, name !== "VARBINARY" && random.chance(0.6));
    const stored = { name: "C", type, descending: random.chance(0.3) };
    const bytes = encodeValue(stored, randomValue(random, type));
    bytes[random.int(0, bytes.length - 1)] = random.int(0, 255);
    try {
      decodeValue(stored, bytes.subarray(0, bytes.length - random.pick([0, 0, 1])));
    } catch (error) {
      assert.ok(error instanceof CorruptDataError, error);
      refused++;
    }
  }
  assert.ok(refused > 1000);
});

test("text is accepted exactly when it is UTF-8, at any length and place", () => {
  const random = seededRandom(14);
  const edges = [0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5];
  for (let i = 0; i < 3000; i++) {
    const padding = () => Buffer.alloc(random.pick([0, random.int(0, 20), 300]), "a");
    const bytes = Buffer.concat([
      padding(),
      Buffer.from(random.array(random.int(1, 4), () => random.pick(edges))),
      padding(),
    ]);
    if (isUtf8(bytes)) assert.equal(decodeValue(column("VARCHAR"), bytes), bytes.toString());
    else assert.throws(() => decodeValue(column("VARCHAR"), bytes), /not UTF-8/);
  }
});

test("types have Spark's names", () => {
  const names = {
    UNSIGNED_SMALLINT: "smallint",
    "DECIMAL(11,4)": "decimal(11,4)",
    DECIMAL: "decimal(38,18)",
    DATE: "date",
    TIME: "timestamp",
    "INTEGER[]": "array<int>",
    "DATE[]": "array<timestamp>",
  };
  for (const [sql, name] of Object.entries(names)) assert.equal(typeName(dataTypeOf(column(sql).type)), name);
  assert.equal(typeName(dataTypeOf(column("DATE").type, true)), "timestamp");
});
