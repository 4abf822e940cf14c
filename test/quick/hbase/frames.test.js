import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { RowReader } from "#dist/hbase/cell-block.js";
import { FrameReader } from "#dist/hbase/frames.js";
import { decodeResponse } from "#dist/hbase/rpc-codec.js";
import { bytes, framed, keyValue, text, textSink } from "#test/support/hbase.js";
import { seededRandom } from "#test/support/random.js";

/** Feeds a reader as a socket would, at most `size()` bytes at a time. */
function feed(reader, stream, size) {
  for (let at = 0; at < stream.length; ) {
    const buffer = reader.nextBuffer();
    const count = stream.copy(buffer, 0, at, at + size());
    reader.received(count, buffer);
    at += count;
  }
}

describe("frames", () => {
  test("come whole wherever the stream is cut in two", () => {
    const payloads = ["first", "", "x", "the last one"];
    const stream = Buffer.concat(payloads.map((payload) => framed(bytes(payload))));
    for (let cut = 1; cut < stream.length; cut++) {
      const seen = [];
      const sizes = [cut, stream.length];
      feed(new FrameReader(100, (frame) => seen.push(text(frame.bytes))), stream, () => sizes.shift());
      assert.deepEqual(seen, payloads, `cut at ${cut}`);
    }
  });

  test("large and small ones survive any cutting, and one that is held is never overwritten", () => {
    const random = seededRandom(1);
    const payloads = random.array(60, () => {
      const length = random.pick([3, 65531, 65532, 65535, 65536, 65537, 131072, 131073, 400_000]);
      return Buffer.alloc(length, random.bytes(251));
    });
    const held = [];
    let count = 0;
    const reader = new FrameReader(1 << 20, (frame) => {
      const expected = payloads[count++];
      assert.ok(frame.bytes.equals(expected));
      if (random.chance(0.3)) held.push([frame, expected]);
      else frame.release();
    });
    feed(reader, Buffer.concat(payloads.map(framed)), () => random.pick([1, 2, 3, 5, 1460, 65535, 65536, 1 << 20]));
    assert.equal(count, payloads.length);
    for (const [frame, expected] of held) assert.ok(frame.bytes.equals(expected));
  });

  test("a released frame's memory is used again", () => {
    const buffers = new Set();
    const reader = new FrameReader(1 << 20, (frame) => {
      buffers.add(frame.bytes.buffer);
      frame.release();
    });
    feed(reader, Buffer.concat(Array(10).fill(framed(Buffer.alloc(300_000)))), () => 1 << 20);
    assert.equal(buffers.size, 1);
  });

  test("another protocol's greeting allocates nothing", () => {
    const reader = new FrameReader(1 << 30, assert.fail);
    assert.throws(() => feed(reader, bytes("HTTP/1.1 400"), () => 100), /announced a message of 1213486160 bytes/);
  });

  test("a reply is a header, a body and a cell block, which must fill it", () => {
    const reply = Buffer.from("06" + "08071a020803" + "02" + "1801" + "aabbcc", "hex");
    const { header, body, cells } = decodeResponse(reply);
    assert.deepEqual([header.callId, [...body], [...cells]], [7, [0x18, 1], [0xaa, 0xbb, 0xcc]]);
    for (let length = 0; length < reply.length; length++) {
      // With exactly the body's three bytes gone, it is a reply that has no body.
      if (length !== reply.length - 3) assert.throws(() => decodeResponse(reply.subarray(0, length)), `at ${length}`);
    }
  });
});

describe("cell blocks", () => {
  const families = [{ name: bytes("g") }, { name: bytes("ff") }];
  const resultsOf = (results) => ({
    cells: Buffer.concat(results.flatMap(({ cells }) => cells)),
    cellsPerResult: results.map(({ cells }) => cells.length),
    partialFlags: results.map(({ partial }) => partial),
  });

  test("rows come once and whole however they are cut into results and replies", () => {
    const random = seededRandom(2);
    for (let round = 0; round < 300; round++) {
      const keys = ["a", "a\0", "ab", "b", "c"];
      const results = keys.flatMap((key) => {
        const cells = [keyValue(key, "ff", "", "1"), keyValue(key, "ff", "q", ""), keyValue(key, "g", "q", "3")];
        const parts = random.pick([[3], [1, 2], [2, 1], [1, 1, 1]]);
        // A server may not know that a row has ended.
        return parts.map((size, i) => ({
          cells: cells.splice(0, size),
          partial: i < parts.length - 1 || random.chance(0.4),
        }));
      });
      const limit = random.int(1, 7);
      const sink = textSink();
      const reader = new RowReader("T", families, sink, limit);
      while (results.length > 0) {
        const reply = resultsOf(results.splice(0, random.int(0, 4)));
        reader.read(reply);
        reply.cells.fill(0);
        assert.equal(reader.lastKey && text(reader.lastKey), keys[sink.rows.length - 1]);
      }
      reader.finishRow();
      assert.deepEqual(
        sink.rows,
        keys.slice(0, limit).map((key) => `${key} 1:=1 1:q= 0:q=3`),
      );
    }
  });

  test("a timestamp keeps both of its words", () => {
    let seen;
    const sink = { startRow() {}, endRow() {}, cell: (...args) => (seen = args[7]) };
    new RowReader("T", families, sink).read(resultsOf([{ cells: [keyValue("r", "g", "q", "v", "0000018bcfe56801")] }]));
    assert.equal(seen, 1_700_000_000_001);
  });

  test("a block that is cut short, or has a family that was not asked for, is an error", () => {
    const whole = resultsOf([{ cells: [keyValue("r", "g", "a", "1"), keyValue("r", "g", "b", "2")] }]);
    const read = (results) => () => new RowReader("T", families, textSink()).read(results);
    for (let length = 0; length < whole.cells.length; length++) {
      assert.throws(read({ ...whole, cells: whole.cells.subarray(0, length) }), { name: "CorruptDataError" });
    }
    assert.throws(read(resultsOf([{ cells: [keyValue("r", "L#0", "a", "1")] }])), /family "L#0"/);
  });
});
