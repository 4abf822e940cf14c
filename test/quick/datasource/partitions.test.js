import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { ALL_KEYS, describeRange } from "#dist/cells/key-range.js";
import { serialize } from "#dist/columnar/serialize.js";
import { utf8 } from "#dist/common/bytes.js";
import { cutRegions } from "#dist/datasource/cells/live.js";

const range = (start, stop) => ({ start: utf8(start), stop: utf8(stop) });
const points = (keys) => keys.map((key) => ({ key: utf8(key) }));

describe("partitions of a live table", () => {
  const regions = [range("", "g"), range("g", "p"), range("p", "")];

  it("are its regions, cut at the split points", () => {
    const partitions = cutRegions(regions, points(["c", "g", "k", "k", "x"]), [ALL_KEYS]);
    assert.deepEqual(partitions.map(describeRange), ["[*, c)", "[c, g)", "[g, k)", "[k, p)", "[p, x)", "[x, *)"]);
  });

  it("are one for each salt bucket, though Phoenix pads the keys that it splits at", () => {
    const buckets = [range("", "\x01\0\0"), range("\x01\0\0", "")];
    assert.deepEqual(cutRegions(buckets, points(["\0", "\x01"]), [range("\0", "\x02")]).map(describeRange), [
      "[\\x00, \\x01\\x00\\x00)",
      "[\\x01\\x00\\x00, *)",
    ]);
  });

  it("leave out what the ranges do not touch", () => {
    const partitions = cutRegions(regions, points(["c", "k", "x"]), [
      range("c", "g"),
      range("q", "r"),
      range("s", "t"),
    ]);
    assert.deepEqual(partitions.map(describeRange), ["[c, g)", "[p, x)"]);
  });

  it("stay small when there are 100,000 of them, each with a range", () => {
    const key = (i) => String(i).padStart(8, "0");
    const keys = Array.from({ length: 100_000 }, (_, i) => key(i));
    const many = Array.from({ length: 1000 }, (_, i) => ({ ...range(key(100 * i), key(100 * i + 100)), host: "rs1" }));
    const partitions = cutRegions(
      many,
      points(keys),
      keys.map((start) => range(start, `${start}x`)),
    );
    assert.equal(partitions.length, 100_000);
    assert.deepEqual(partitions[54_321], { ...range(key(54_321), key(54_322)), hosts: ["rs1"] });
    assert.ok(serialize(partitions).length < 150 * partitions.length);
  });
});
