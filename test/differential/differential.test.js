// Runs every case of cases/ here and on real PySpark, and compares the answers.

import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { SparkSession, UnsupportedError } from "phoenix-frames";
import { functionKind, functionNames } from "#dist/functions/index.js";
import { needsPython } from "#test/support/python.js";
import { files as fileFormats } from "./files.js";
import { loadCaseFiles } from "./harness/cases.js";
import { answerHere, assertSameAnswer } from "./harness/compare.js";
import { useJudge } from "./harness/judge.js";

const files = await loadCaseFiles();

/** Spark lists these as functions. Here the parser and the analyser deal with them. */
const SYNTAX =
  "between case cast when explode explode_outer posexplode posexplode_outer grouping grouping_id struct range".split(
    " ",
  );

it("calls every function that is accepted, in a case that must succeed", { skip: Boolean(process.env.CASES) }, () => {
  const cases = files.flatMap((file) => file.cases);
  const text = cases.flatMap(({ sql, fails }) => (fails ? [] : (sql ?? []))).join("\n");
  const called = new Set(text.toLowerCase().match(/\w+(?=\()|\b(?:and|or|not|in|div)\b/g));
  assert.deepEqual(
    functionNames().filter((name) => !called.has(name)),
    [],
  );
  assert.ok(cases.length >= 300);
});

describe("Spark's answers", { skip: needsPython() }, () => {
  let spark;
  let judge;
  before(async () => {
    spark = SparkSession.builder().master("local[2]").getOrCreate();
    judge = await useJudge();
  });
  after(() => Promise.all([spark.stop(), judge.stop()]));

  it("has each of Spark's functions, or refuses it by name", async () => {
    const { rows } = await judge.ask({ sql: "SHOW SYSTEM FUNCTIONS", tables: {} });
    const unknown = rows.flat().filter((name) => {
      try {
        return !SYNTAX.includes(name) && !functionKind(name);
      } catch (error) {
        return !(error instanceof UnsupportedError && error.message.includes(name));
      }
    });
    assert.ok(rows.length > 400);
    assert.deepEqual(unknown, []);
  });

  describe("files", { skip: Boolean(process.env.CASES) }, () => fileFormats(() => ({ spark, judge })));

  for (const { name, cases, tables } of files) {
    describe(name, () => {
      before(async () => {
        for (const [view, sql] of Object.entries(tables)) spark.sql(sql).createOrReplaceTempView(view);
      });
      for (const testCase of cases) {
        const { sql, python, show } = testCase;
        it((sql ?? python).replace(/\s+/g, " "), { timeout: 300_000 }, async () => {
          const [theirs, ours] = await Promise.all([
            judge.ask({ sql, python, show, tables }),
            answerHere(spark, testCase),
          ]);
          assertSameAnswer(ours, theirs, testCase);
        });
      }
    });
  }
});
