// Damages sound input, and checks that a parser answers each result with a value or with one of our errors.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { runInNewContext } from "node:vm";
import { PhoenixFramesError } from "phoenix-frames";

const EDGE_BYTES = [
  [0],
  [0x7f],
  [0x80],
  [0xff],
  [0xff, 0xff, 0xff, 0xff, 0x0f],
  [0x7f, 0xff, 0xff, 0xff],
  [0x80, 0, 0, 0],
];
const EDGE_TEXT = [
  ..."\0\n\\'\"`()[]{},.:;/=|@*-+%é\ud800",
  "-1",
  "0",
  "99999999999999999999",
  "1e999999999",
  "__proto__",
  "constructor",
];

function damage(random, items, strangers) {
  let result = [...items];
  for (let edits = random.int(1, 3); edits > 0; edits--) {
    const [at, from] = [random.int(0, result.length), random.int(0, result.length)];
    const inserted = random.pick([[], strangers(), strangers(), result.slice(from, from + random.int(1, 6))]);
    result = result.toSpliced(at, random.pick([0, 1, inserted.length, inserted.length]), ...inserted);
    if (random.chance(0.03)) result.length = at;
  }
  return result;
}

export function damageBytes(random, bytes) {
  return Buffer.from(damage(random, bytes, () => (random.chance(0.5) ? random.pick(EDGE_BYTES) : random.bytes(1))));
}

/** It edits whole words, so that most results get past the lexer. */
export function damageText(random, text) {
  return damage(random, text.match(/\w+|./gs), () => [random.pick(EDGE_TEXT)]).join("");
}

/** Both outcomes must be common, or the inputs would test little. */
export async function fuzz(rounds, makeInput, parse) {
  let refused = 0;
  for (let round = 0; round < rounds; round++) {
    const input = makeInput();
    try {
      await parse(input);
    } catch (error) {
      if (!(error instanceof PhoenixFramesError)) assert.fail(`${inspect(input, { depth: 5 })}\n${error.stack}`);
      refused++;
    }
  }
  assert.ok(refused > rounds / 20 && refused < rounds * 0.98, `${refused} of ${rounds} were refused`);
}

/** Repeats each word of a text, which finds recursion and backtracking. Only a hang reaches the time limit. */
export function stretch(text, parse, times = 20_000) {
  const words = text.match(/\w+|./gs);
  for (const [at] of words.entries()) {
    for (const length of [1, 2]) {
      const run = words.slice(at, at + length).join("");
      const input = words.toSpliced(at, 0, run.repeat(times)).join("");
      try {
        runInNewContext("parse(input)", { parse, input }, { timeout: 60_000 });
      } catch (error) {
        assert.ok(error instanceof PhoenixFramesError, `With "${run}" repeated at word ${at}: ${error.stack}`);
      }
    }
  }
}
