// Values on their way through DuckDB: each comes back as it went in, or is an error that names it.
import assert from "node:assert/strict";
import { after, describe, it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Timestamp, ValueError } from "phoenix-frames";
import { coerceValue } from "#dist/columnar/coerce.js";
import * as T from "#dist/columnar/types.js";
import { LocalEngine } from "#dist/engine/local/engine.js";
import { literal, resolveCall, resolveCast } from "#dist/functions/index.js";
import { referenceTo } from "#dist/query/traverse.js";
import { cached, localPlan, projected, rowsOf, sortedBy } from "#test/support/plans.js";
import { seededRandom } from "#test/support/random.js";

const engine = new LocalEngine({ threads: 2, conf: {} });
after(() => engine.stop());

const PHOENIX_DATE = { kind: "date", timeOfDay: true };
const column = (plan, i) => referenceTo(plan.output[i]);
const numbered = (type, values) =>
  localPlan(
    { ID: T.INT, V: type },
    values.map((value, i) => [i, value]),
  );
const valuesOf = async (plan) => (await rowsOf(engine, plan)).map((row) => row.at(-1));
/** `coalesce` makes the engine hold the column in its own type. */
const computed = (plan) => projected(plan, [resolveCall("coalesce", [column(plan, 1)])]);
const byId = (plan) => sortedBy(plan, column(plan, 0));

describe("every type", () => {
  const random = seededRandom(11);
  const { int, pick, array } = random;
  const digits = (count) => array(count, () => pick([0, 9, int(0, 9)])).join("");
  const draw = (type) => {
    if (random.chance(0.15)) return null;
    const millis = () => pick([int(-8e15, 8e15), int(-2000, 2000), int(0, 2e12)]);
    const list = (of) => array(int(0, 3), () => draw(of));
    return {
      void: () => null,
      boolean: () => random.chance(0.5),
      tinyint: () => int(-128, 127),
      smallint: () => int(-32768, 32767),
      int: () => int(-(2 ** 31), 2 ** 31 - 1),
      bigint: () => Buffer.from(random.bytes(8)).readBigInt64LE(),
      float: () => Math.fround(pick([Number.NaN, -0, random.next()])),
      double: () => pick([Number.NEGATIVE_INFINITY, -0, random.next() * 1e300]),
      decimal: () => `${pick(["", "-"])}0${digits(int(0, type.precision - type.scale))}.${digits(type.scale)}`,
      string: () => array(pick([0, 3, 12, 13, 60]), () => pick(["a", "b", "\0", "é", "😀"])).join(""),
      binary: () => random.bytes(pick([0, 12, 13, 300])),
      date: () => new Date(type.timeOfDay ? millis() : int(-9e7, 9e7) * 86_400_000),
      timestamp: () => (type.millis ? new Date(millis()) : new Timestamp(millis(), int(0, 999_999) * 1000)),
      array: () => list(type.element),
      map: () => new Map(list(type.value).map((value, i) => [`a rather long key ${i}`, value])),
      struct: () => Object.fromEntries(type.fields.map((field) => [field.name, draw(field.type)])),
    }[type.kind]();
  };
  const decimals = [
    [2, 2],
    [4, 1],
    [9, 0],
    [18, 6],
    [19, 0],
    [38, 10],
    [38, 38],
  ].map(([p, s]) => T.decimalType(p, s));
  const scalars = [
    T.VOID,
    T.BOOLEAN,
    T.TINYINT,
    T.SMALLINT,
    T.INT,
    T.BIGINT,
    T.FLOAT,
    T.DOUBLE,
    T.STRING,
    T.BINARY,
    T.DATE,
    PHOENIX_DATE,
    T.TIMESTAMP,
    { kind: "timestamp", millis: true },
    T.FLOATING_DECIMAL,
    ...decimals,
  ];
  const struct = { kind: "struct", fields: scalars.map((type, i) => ({ name: `"'; -- ${i}`, type, nullable: true })) };
  const nested = [
    struct,
    T.arrayType(struct),
    T.arrayType(T.arrayType(T.STRING)),
    { kind: "map", key: T.STRING, value: T.arrayType(T.DATE) },
  ];

  for (const type of [...scalars, ...nested]) {
    it(`comes back unchanged: ${T.typeName(type).slice(0, 40)}`, async () => {
      const values = array(2100, () => coerceValue(draw(type), type, "V"));
      const plan = numbered(type, values);
      assert.deepEqual(await valuesOf(computed(plan)), values);
      assert.deepEqual(await valuesOf(byId(plan)), values);
      assert.deepEqual(await valuesOf(computed(cached(plan))), values);
      assert.deepEqual(await valuesOf(cached(computed(plan))), values);
      const some = values.slice(0, 8);
      const constants = projected(
        numbered(T.INT, [0]),
        some.map((value) => resolveCall("coalesce", [literal(value, type)])),
      );
      assert.deepEqual(await rowsOf(engine, constants), [some]);
    });
  }
});

describe("what Phoenix holds and DuckDB does not", () => {
  const nanos = new Timestamp("1969-03-04T17:45:10.123456789Z");
  const cases = [
    [T.TIMESTAMP, nanos, /Column V .*17:45:10\.123456789Z/],
    [T.FLOATING_DECIMAL, "0.0000000000000000001", /Column V .*0\.0000000000000000001/],
    [T.FLOATING_DECIMAL, `-1${"0".repeat(60)}`, /Column V .*-10000/],
  ];
  for (const [type, value, message] of cases) {
    it(`is carried exactly, and is an error where its last digits count: ${value.toISOString?.() ?? value}`, async () => {
      const plan = numbered(type, [null, value]);
      for (const rows of [plan, cached(plan)]) {
        assert.deepEqual(await valuesOf(projected(byId(rows), [column(rows, 1)])), [null, value]);
        assert.deepEqual(await valuesOf(computed(rows)), [null, value]);
        const hashed = projected(rows, [resolveCall("hash", [column(rows, 1)])]);
        await assert.rejects(valuesOf(hashed), { name: "ValueError", message, column: "V" });
      }
    });
  }

  it("sorts by nanoseconds", async () => {
    const values = [789, 7, 790].map((nano) => new Timestamp(-1000, nano));
    const plan = numbered(T.TIMESTAMP, [...values, null]);
    assert.deepEqual(await valuesOf(sortedBy(plan, column(plan, 1))), [null, values[1], values[0], values[2]]);
  });

  it("does not round an array's decimal that has more digits than declared", async () => {
    await assert.rejects(
      valuesOf(computed(numbered(T.arrayType(T.decimalType(5, 1)), [["1.25"]]))),
      /Column V .*1\.25/,
    );
  });

  it("keeps a DATE's time of day until it is cast to a date", async () => {
    const plan = numbered(PHOENIX_DATE, [new Date("2031-01-31T17:45:10.5Z")]);
    const date = column(plan, 1);
    const one = literal(1, T.INT);
    const midnight = literal(new Date("2031-01-31"), T.DATE);
    const expressions = [
      resolveCall("date_add", [date, one]),
      resolveCall("add_months", [date, one]),
      resolveCall("greatest", [date, midnight]),
      resolveCall("=", [date, midnight]),
      resolveCall("hour", [date]),
      resolveCast(date, T.STRING),
      resolveCall("to_date", [date]),
    ];
    const at = (day) => new Date(`${day}T17:45:10.5Z`);
    assert.deepEqual(await rowsOf(engine, projected(plan, expressions)), [
      [
        at("2031-02-01"),
        at("2031-02-28"),
        at("2031-01-31"),
        false,
        17,
        "2031-01-31 17:45:10.5",
        new Date("2031-01-31"),
      ],
    ]);
  });

  it("refuses a date beyond what a Date holds", async () => {
    const plan = numbered(T.DATE, [new Date(8.64e15)]);
    await assert.rejects(
      valuesOf(projected(plan, [resolveCall("date_add", [column(plan, 1), literal(1, T.INT)])])),
      ValueError,
    );
  });

  it("reads bytes that are not UTF-8 as a scan does", async () => {
    const plan = numbered(T.BINARY, [Uint8Array.of(0x61, 0xc3), Uint8Array.of(0xa9, 0x62)]);
    plan.output[1].type = T.STRING;
    plan.batches[0].columns[1].type = T.STRING;
    assert.deepEqual(await valuesOf(computed(plan)), await valuesOf(plan));
  });
});

describe("an input that keeps the engine waiting", () => {
  it("adds no row, and no error from one", async () => {
    const plan = numbered(T.arrayType(T.STRING), [["a"], ["b", null]]);
    const [batch] = plan.batches;
    plan.batches[Symbol.asyncIterator] = async function* () {
      for (let i = 0; i < 2; i++) yield await sleep(100, batch);
    };
    const size = resolveCall("coalesce", [resolveCall("size", [column(plan, 1)]), literal(0, T.INT)]);
    const condition = resolveCall(">", [resolveCall("/", [literal(1, T.INT), size]), literal(0, T.INT)]);
    const rows = { kind: "filter", child: plan, condition, output: plan.output };
    assert.deepEqual(await valuesOf(rows), [["a"], ["b", null], ["a"], ["b", null]]);
  });
});
