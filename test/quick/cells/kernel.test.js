// The kernel against the plain code that takes over whatever it turns down, on sound and on damaged bytes.
import assert from "node:assert/strict";
import { test } from "node:test";
import { crc32, crc32c } from "@node-rs/crc32";
import { compressSync as lz4 } from "lz4-napi";
import { compressSync as snappy } from "snappy";
import { assembleBatches } from "#dist/cells/assembler.js";
import { describeFallbacks } from "#dist/cells/batch-decoder.js";
import { Checksum, Codec } from "#dist/cells/kernel/codes.js";
import { decodeLane } from "#dist/cells/kernel/columns.js";
import { checksumOf, Kernel } from "#dist/cells/kernel/kernel.js";
import { kernelFor, lanesOf } from "#dist/cells/lanes.js";
import { familiesOf } from "#dist/cells/row-layout.js";
import { keySplitter } from "#dist/cells/split-key.js";
import { decoderOf } from "#dist/cells/values/decoder.js";
import { PackedReader } from "#dist/cells/values/packed.js";
import { VectorBuilder } from "#dist/columnar/builder.js";
import { toTuples, valueReader } from "#dist/columnar/rows.js";
import { CorruptDataError } from "#dist/common/errors.js";
import { tableLayout } from "#dist/phoenix/layout.js";
import { encodeRowKey } from "#dist/phoenix/row-key.js";
import { tableFromDdl } from "#dist/phoenix/sql/ddl.js";
import { storedForm } from "#dist/phoenix/types/decode.js";
import { encodeValue } from "#dist/phoenix/types/encode.js";
import { dataTypeOf } from "#dist/phoenix/types/types.js";
import { loadCodec } from "#dist/storage/compression.js";
import { assemble, hex, memoryReader } from "#test/support/cells.js";
import { damageBytes } from "#test/support/fuzz.js";
import { seededRandom } from "#test/support/random.js";
import { randomRows, randomTable, randomType, randomValue, SCALARS } from "#test/support/random-tables.js";

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 40);
const Q = hex("800b");
const REFUSED = Symbol("refused");

async function orRefused(read) {
  try {
    return await read();
  } catch (error) {
    if (error instanceof CorruptDataError) return REFUSED;
    throw error;
  }
}

function decodePlainly(form, type, bytes) {
  const builder = new VectorBuilder(type);
  decoderOf(form)(bytes, 0, bytes.length, builder);
  return valueReader(builder.finish())(0);
}

/** Undefined if the kernel turns the values down. */
function decodeInKernel(form, type, values) {
  const cells = [{ qualifier: Q, value: { name: "V", column: 0, form } }];
  const lanes = lanesOf({ types: [type], key: { parts: [] }, families: [{ cells }] });
  const kernel = kernelFor(lanes, [{}]);
  for (const value of values) {
    kernel.call.pushCell(0, kernel.copyIn(Q), Q.length, kernel.copyIn(value), value.length);
    kernel.call.pushRow(kernel.copyIn(Q), Q.length);
  }
  const vector = decodeLane(kernel, lanes.columns[0].lane, form, type)?.();
  const decoded = vector && values.map((_, row) => valueReader(vector)(row));
  kernel.release();
  return decoded;
}

test("both checksums agree with a library's, at every length around their steps", () => {
  const random = seededRandom(1);
  const bytes = Buffer.from(random.bytes(70_000));
  const lengths = [0, 2030, 16_370].flatMap((from) => random.array(40, (i) => from + i));
  for (const length of [...lengths, ...random.array(40, () => random.int(0, bytes.length))]) {
    const slice = bytes.subarray(bytes.length - length);
    assert.equal(checksumOf(Checksum.Crc32c, slice), crc32c(slice), `${length} bytes`);
    assert.equal(checksumOf(Checksum.Crc32, slice), crc32(slice), `${length} bytes`);
  }
});

test("Snappy and LZ4 give what the libraries give, or nothing if the bytes are damaged", async () => {
  const random = seededRandom(5);
  const int32 = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
  for (const [name, compress] of Object.entries({ SNAPPY: snappy, LZ4: (plain) => lz4(plain).subarray(4) })) {
    const decompress = await loadCodec(name);
    const inflate = (stored, size) => {
      const kernel = Kernel.acquire(1, 0);
      const start = kernel.copyIn(stored);
      const at = kernel.call.inflate(Codec[name], start, start + stored.length, size);
      const plain = at === 0 ? undefined : Buffer.from(kernel.bytes.subarray(at, at + size));
      kernel.release();
      return plain;
    };
    let turnedDown = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const run = () => Buffer.alloc(random.int(1, 400), random.bytes(random.pick([1, 2, 7, 15, 16, 17, 40, 400])));
      const parts = random.array(random.int(1, 3), () => Buffer.concat(random.array(random.int(1, 8), run)));
      const plain = Buffer.concat(parts);
      const chunks = parts.map((part) => compress(part)).flatMap((chunk) => [int32(chunk.length), chunk]);
      const stored = Buffer.concat([int32(plain.length), ...chunks]);
      assert.deepEqual(inflate(stored, plain.length), plain, name);
      for (const damaged of random.array(20, () => damageBytes(random, stored))) {
        const inflated = inflate(damaged, plain.length);
        if (inflated === undefined) turnedDown++;
        else assert.deepEqual(inflated, decompress(damaged, plain.length), name);
      }
    }
    assert.ok(turnedDown > 5 * ROUNDS);
  }
});

test("it decodes every sound value itself, and of damaged ones none that the plain decoders read otherwise", async () => {
  const random = seededRandom(2);
  const seen = { taken: 0, turnedDown: 0 };
  for (const name of SCALARS) {
    for (let round = 0; round < ROUNDS / 4; round++) {
      const column = { name: "V", type: randomType(random, name), descending: random.chance(0.5) };
      const [form, type] = [storedForm(column), dataTypeOf(column.type, random.chance(0.5))];
      const draw = () => encodeValue(column, random.chance(0.2) ? null : randomValue(random, column.type));
      const sound = random.array(random.int(1, 40), draw);
      const expected = sound.map((bytes) => decodePlainly(form, type, bytes));
      assert.deepEqual(decodeInKernel(form, type, sound), expected, name);
      for (const bytes of sound.slice(0, 10)) {
        const damaged = random.chance(0.5) ? damageBytes(random, bytes) : random.bytes(bytes.length);
        const other = form.sign === "biased" && random.chance(0.3) ? { ...form, sign: "java" } : form;
        const decoded = decodeInKernel(other, type, [damaged]);
        seen[decoded ? "taken" : "turnedDown"]++;
        if (decoded) assert.deepEqual(decoded, [await orRefused(() => decodePlainly(other, type, damaged))], name);
      }
    }
  }
  assert.ok(seen.taken > 10 * ROUNDS && seen.turnedDown > 10 * ROUNDS);
});

test("a character that is cut between two values is not UTF-8, though the column's bytes are", () => {
  const halves = [hex("61 c3"), hex("a9 62")];
  assert.equal(decodeInKernel({ kind: "text" }, { kind: "string" }, halves), undefined);
  assert.deepEqual(decodeInKernel({ kind: "binary" }, { kind: "binary" }, halves), halves);
});

test("sound and damaged keys split as the plain splitter has them", async () => {
  const random = seededRandom(3);
  let refused = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const drawn = randomTable(random, "T", { values: 0, properties: [] });
    const table = tableFromDdl(drawn.ddl);
    const layout = tableLayout(table, table.primaryKey, { fromDdl: random.chance(0.5) });
    for (const row of randomRows(random, drawn, 10)) {
      const sound = encodeRowKey(table, row);
      const key = random.chance(0.3) ? sound : damageBytes(random, sound);
      const expected = await orRefused(() => {
        const values = [];
        keySplitter(layout.key, (column, start, end) => {
          values[column] = decodePlainly(layout.key.parts[column].form, layout.types[column], key.subarray(start, end));
        })(key, 0, key.length);
        return [values];
      });
      if (expected === REFUSED) refused++;
      const cells = [["0", table.emptyCell.qualifier, "x"]];
      assert.deepEqual(await orRefused(() => assemble(layout, [{ key, cells }])), expected, drawn.ddl);
    }
  }
  assert.ok(refused > ROUNDS && refused < 9 * ROUNDS);
});

test("sound and damaged single cells unpack as the plain reader has them", async () => {
  const random = seededRandom(4);
  const columns = "A VARBINARY, B VARBINARY, C VARBINARY, D VARBINARY";
  const layout = tableLayout(
    tableFromDdl(`CREATE IMMUTABLE TABLE T (K VARCHAR PRIMARY KEY, ${columns})`),
    [1, 2, 3, 4],
  );
  const sound = [
    hex("78616163 00000001FFFD0003FFFC 00000004 00000005 03"),
    hex("78616163 00000000 00000001 FFFFFFFD 00000003 00000004 FFFFFFFC 03"),
  ];
  let refused = 0;
  for (let round = 0; round < 10 * ROUNDS; round++) {
    const whole = sound[round % 2];
    const cell = round < 2 ? whole : whole.with(random.int(0, whole.length - 1), random.pick([0, 1, 2, 3, 5, 0xff]));
    const expected = await orRefused(() => {
      const packed = new PackedReader();
      packed.open(cell, 0, cell.length);
      const bytesOf = (slot) =>
        packed.find(slot) && packed.start < packed.end ? cell.slice(packed.start, packed.end) : null;
      return [[1, 2, 3, 4].map(bytesOf)];
    });
    if (expected === REFUSED) refused++;
    assert.deepEqual(await orRefused(() => assemble(layout, [{ key: "k", cells: [["0", "1", cell]] }])), expected);
  }
  assert.ok(refused > ROUNDS && refused < 9 * ROUNDS);
});

test("a write past an allocation's slack is noticed", () => {
  const kernel = Kernel.acquire(1, 0);
  const [within, beyond] = [kernel.call.allocate(100), kernel.call.allocate(100)];
  kernel.bytes.fill(7, within, within + 100 + 64);
  kernel.call.free(within);
  kernel.bytes.fill(7, beyond, beyond + 100 + 65);
  assert.throws(() => kernel.call.free(beyond), /wrote past the end of an allocation/);
});

test("a batch that is kept does not change when the kernel goes on", async () => {
  const layout = tableLayout(tableFromDdl("CREATE TABLE T (K VARCHAR PRIMARY KEY, V VARCHAR)"), [0, 1]);
  const rows = ["a", "b", "c"].map((key) => ({ key, cells: [["0", Q, key.repeat(3)]] }));
  const kept = [];
  for await (const batch of assembleBatches(layout, memoryReader(rows, { families: familiesOf(layout) })))
    kept.push(batch);
  assert.deepEqual(kept.flatMap(toTuples), [
    ["a", "aaa"],
    ["b", "bbb"],
    ["c", "ccc"],
  ]);
});

test("what the kernel leaves to slower code is named", () => {
  const table = tableFromDdl("CREATE TABLE T (K VARBINARY_ENCODED PRIMARY KEY, N DECIMAL, TAGS VARCHAR[])");
  assert.deepEqual(describeFallbacks(tableLayout(table, [1])), []);
  assert.deepEqual(describeFallbacks(tableLayout(table, [0, 1, 2, 3])), [
    "decoded outside the kernel: the row key, K, TAGS, the wide-row map",
  ]);
});
