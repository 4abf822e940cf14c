// Kept plans, joins by key and indexes that give keys change neither the rows nor their order.
import assert from "node:assert/strict";
import { it } from "node:test";
import { col, SparkSession } from "phoenix-frames";
import { tableCounters } from "#dist/hbase/counters.js";
import { uniqueName } from "#test/support/phoenix.js";
import { createTable, matchingRows, randomColumns, randomRows, rowText, TYPES } from "#test/support/pushdown.js";
import { literalOf } from "#test/support/pushdown-queries.js";
import { seededRandom } from "#test/support/random.js";
import { createIndex, phoenix, tuples, zkUrl } from "#test/support/saving.js";

const session = (lookUpRows) =>
  SparkSession.builder().master("local[2]").config({ zkUrl, "spark.phoenix.join.lookUpRows": lookUpRows }).create();
const [spark, sparing, scanning] = [10_000, 5, 0].map(session);
const METHODS = { "=": "equalTo", "<": "lt", ">=": "geq", "!=": "notEqual" };
const texts = async (frame) => (await tuples(frame)).map(rowText);

const QUERIES = [
  (on) => `SELECT * FROM big b JOIN small s ON ${on}`,
  (on) => `SELECT * FROM small s LEFT JOIN big b ON ${on}`,
  (on) => `SELECT * FROM big b LEFT JOIN small s ON ${on}`,
  (on) => `SELECT * FROM big b FULL JOIN small s ON ${on}`,
  (on) => `SELECT * FROM big b LEFT SEMI JOIN small s ON ${on}`,
  (on) => `SELECT * FROM big b LEFT ANTI JOIN small s ON ${on}`,
  (on) => `SELECT * FROM small s LEFT ANTI JOIN big b ON ${on}`,
  (on) => `SELECT * FROM big b WHERE EXISTS (SELECT 1 FROM small s WHERE ${on})`,
  (on) => `SELECT * FROM big b WHERE NOT EXISTS (SELECT 1 FROM small s WHERE ${on})`,
  (on) => `SELECT * FROM small s WHERE NOT EXISTS (SELECT 1 FROM big b WHERE ${on})`,
  (on, names) => `SELECT b.* FROM (SELECT ${names}, count(*) FROM big GROUP BY ALL) b JOIN small s ON ${on}`,
  (on, names) => `SELECT b.* FROM big b JOIN (SELECT DISTINCT ${names} FROM small) s ON ${on}`,
  (on) => `SELECT b.* FROM (SELECT * FROM big LIMIT 20) b JOIN small s ON ${on}`,
  (_, names) => `SELECT * FROM big WHERE (${names}) IN (SELECT ${names} FROM small)`,
  (_, [name]) => `SELECT * FROM big WHERE ${name} NOT IN (SELECT ${name} FROM small)`,
  (_, [name]) => `SELECT * FROM small WHERE ${name} IN (SELECT ${name} FROM big)`,
  (_, [name]) => `SELECT * FROM big WHERE ${name} >= (SELECT ${name} FROM small WHERE ${name} IS NOT NULL LIMIT 1)`,
];

for (const [seed, kind, properties] of [
  [1, "", "SALT_BUCKETS=3"],
  [2, "LOCAL", "SALT_BUCKETS=2"],
  [3, "UNCOVERED", "COLUMN_ENCODED_BYTES=0"],
  [4, "LOCAL", ""],
]) {
  it(`on a random table with ${properties || "no properties"} and a ${kind || "GLOBAL"} index`, async () => {
    const random = seededRandom(seed);
    const indexable = ({ type }) => !/BINARY/.test(type);
    let columns;
    do columns = randomColumns(random, 3);
    while (!indexable(columns.at(-3)) || /FLOAT|DOUBLE/.test(columns.at(-3).type));
    const table = uniqueName();
    const rows = randomRows(random, columns, 80);
    await phoenix.sql(createTable(table, columns, properties));
    const index = await createIndex(table, "(V0)", kind);
    await phoenix.batch(`UPSERT INTO ${table} VALUES (${columns.map(() => "?")})`, rows);
    const frames = new Map(
      [spark, sparing, scanning].map((one) => [
        one,
        one.read
          .format("phoenix")
          .options({ table, useIndexes: one !== scanning })
          .load(),
      ]),
    );
    const stored = await tuples(frames.get(scanning));
    assert.equal(stored.length, rows.length);
    const indexed = columns.length - 3;

    for (let shape = 0; shape < 12; shape++) {
      const tests = random.array(random.int(1, 2), (i) => ({
        column: random.pick([i, indexed, random.int(0, columns.length - 1)]),
        op: random.pick(["=", "in", ...Object.keys(METHODS)]),
      }));
      for (let round = 0; round < 5; round++) {
        const filters = tests.map(({ column, op }) => {
          const { values, literals = [] } = TYPES[columns[column].type];
          const value = () => random.pick([...values, ...literals]);
          return op === "in"
            ? { kind: op, column, values: [value(), value()] }
            : { kind: "compare", column, op, value: value() };
        });
        const frame = filters.reduce((all, { column, op, value, values }) => {
          const [subject, literal] = [col(columns[column].name), (each) => literalOf(columns[column], each)];
          return all.filter(values ? subject.isin(...values.map(literal)) : subject[METHODS[op]](literal(value)));
        }, frames.get(spark));
        assert.deepEqual(
          await texts(frame),
          matchingRows(columns, stored, filters).map(rowText),
          rowText(filters.map((one) => one.value ?? one.values)),
        );
      }
    }
    const [[plan]] = await tuples(spark.sql(`EXPLAIN SELECT * FROM ${table} WHERE V0 IS NULL`));
    assert.match(plan, new RegExp(`keys? from index ${index}`));

    const keys = columns.filter(({ key }) => key).map(({ name }) => name);
    const bytes = new Map([...frames.keys()].map((one) => [one, 0]));
    for (const query of QUERIES) {
      const names = random.chance(0.3) ? ["V0"] : keys.slice(0, random.int(1, keys.length));
      const sql = query(names.map((name) => `b.${name} = s.${name}`).join(" AND "), names);
      const [offset, count] = [random.int(0, stored.length), random.int(0, 8)];
      const answers = [];
      for (const [one, frame] of frames) {
        frame.createOrReplaceTempView("big");
        frame.offset(offset).limit(count).createOrReplaceTempView("small");
        const start = tableCounters(table).bytesReceived;
        const answer = await texts(one.sql(sql));
        bytes.set(one, bytes.get(one) + tableCounters(table).bytesReceived - start);
        // A join promises no order.
        answers.push(/JOIN|EXISTS| IN /.test(sql) ? answer.sort() : answer);
      }
      assert.deepEqual(answers[0], answers[2], sql);
      assert.deepEqual(answers[1], answers[2], sql);
    }
    assert.ok(bytes.get(spark) < bytes.get(scanning), "the joins looked up");
  });
}
