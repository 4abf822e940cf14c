// Runs every case of cases/ here and on real PySpark, and compares the answers.
import { after, before, describe, it } from "node:test";
import { SparkSession } from "phoenix-frames";
import { needsPython } from "#test/support/python.js";
import { loadCaseFiles } from "./harness/cases.js";
import { answerHere, assertSameAnswer } from "./harness/compare.js";
import { useJudge } from "./harness/judge.js";

const files = await loadCaseFiles();

describe("Spark's answers", { skip: needsPython() }, () => {
  let spark;
  let judge;
  before(async () => {
    spark = SparkSession.builder().master("local[2]").getOrCreate();
    judge = await useJudge();
  });
  after(() => Promise.all([spark.stop(), judge.stop()]));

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
