import assert from "node:assert/strict";
import { PassThrough, Readable } from "node:stream";
import { test } from "node:test";
import { tableFromIPC } from "@uwdata/flechette";
import { Timestamp } from "phoenix-frames";
import { batchOf } from "#dist/columnar/builder.js";
import { formatDecimal } from "#dist/columnar/decimal.js";
import { toTuples } from "#dist/columnar/rows.js";
import { firstRows } from "#dist/columnar/select.js";
import { timestampOf } from "#dist/columnar/timestamp.js";
import { arrayType, decimalType, FLOATING_DECIMAL, STRING, TIMESTAMP } from "#dist/columnar/types.js";
import { receive, send } from "#dist/engine/spark/channel.js";
import { decodeBatches, encodeBatch } from "#dist/engine/spark/layout.js";

const layoutOf = (type, carried) => ({ columns: [{ name: "C", type }], carried });
const encode = (type, values, carried) =>
  encodeBatch(
    layoutOf(type, carried),
    batchOf(
      [type],
      values.map((value) => [value]),
    ),
  );

/** The integers that Arrow holds, as Flechette reads them. */
const stored = (stream) => [...tableFromIPC(stream, { useDecimalInt: true, useBigIntTimestamp: true }).getChildAt(0)];

async function decode(type, stream, carried) {
  const values = [];
  for await (const batch of decodeBatches(layoutOf(type, carried), [stream]))
    values.push(...toTuples(batch).map(([value]) => value));
  return values;
}

/** Numbers on both sides of each power of two and of ten, of either sign. */
function edges(limit) {
  const powers = Array.from({ length: 127 }, (_, i) => [2n ** BigInt(i), 10n ** BigInt(i)]).flat();
  return powers.flatMap((power) => [power - 1n, power, power + 1n]).flatMap((n) => (n < limit ? [n, -n] : []));
}

test("decimals become Arrow's 128 bits, and come back", async () => {
  for (const [precision, scale] of [
    [38, 0],
    [38, 38],
    [20, 4],
    [15, 2],
    [3, 1],
  ]) {
    const numbers = edges(10n ** BigInt(precision));
    const texts = numbers.map((unscaled) => formatDecimal({ unscaled, scale }));
    const stream = encode(decimalType(precision, scale), texts);
    assert.deepEqual(stored(stream), numbers);
    assert.deepEqual(await decode(decimalType(precision, scale), stream), texts);
  }
});

test("timestamps become microseconds over all of Date's range, and come back", async () => {
  const numbers = edges(864n * 10n ** 16n);
  const instants = numbers.map((micros) => {
    const rest = ((micros % 1000n) + 1000n) % 1000n;
    return timestampOf(Number((micros - rest) / 1000n), Number(rest) * 1000);
  });
  const stream = encode(TIMESTAMP, instants);
  assert.deepEqual(stored(stream), numbers);
  assert.deepEqual(await decode(TIMESTAMP, stream), instants);
});

test("what Spark's type would lose is carried, or else refused by column and value", async () => {
  const cases = [
    [TIMESTAMP, new Timestamp("1969-01-01T00:00:00.000000001Z"), /1969-01-01T00:00:00.000000001Z/],
    [{ kind: "date", timeOfDay: true }, new Date(-1), /1969-12-31T23:59:59.999Z/],
    [FLOATING_DECIMAL, "0.0000000000000000001", /0\.0000000000000000001/],
    [FLOATING_DECIMAL, `1${"0".repeat(20)}`, /10{20}/],
  ];
  for (const [type, value, shown] of cases) {
    assert.throws(() => encode(type, [value]), {
      name: "ValueError",
      message: new RegExp(`^Column C .*${shown.source}`),
    });
    const values = [[value, null], null, []];
    assert.deepEqual(await decode(arrayType(type), encode(arrayType(type), values, true), true), values);
  }
});

test("only a batch's own rows are sent", async () => {
  const type = arrayType(STRING);
  const batch = firstRows(batchOf([type], [[["a", "b"]], [null], [["left out"]]]), 2);
  const stream = encodeBatch(layoutOf(type), batch);
  assert.deepEqual(await decode(type, stream), [["a", "b"], null]);
  assert.ok(!Buffer.from(stream).includes("left out"));
});

test("messages survive any cut of the stream, and half a message is none", async () => {
  const pipe = new PassThrough();
  await send(pipe, { n: "é" }, Uint8Array.of(1, 2), Uint8Array.of(3));
  await send(pipe, {});
  const bytes = pipe.read();
  const read = async (...chunks) => {
    const messages = [];
    for await (const { header, body } of receive(Readable.from(chunks))) messages.push([header, [...body]]);
    return messages;
  };
  for (let cut = 1; cut < bytes.length; cut++) {
    assert.deepEqual(await read(bytes.subarray(0, cut), bytes.subarray(cut)), [
      [{ n: "é" }, [1, 2, 3]],
      [{}, []],
    ]);
  }
  assert.equal((await read(bytes.subarray(0, -1))).length, 1);
});
