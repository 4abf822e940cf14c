import { it } from "node:test";
import { loadCaseFiles } from "../../differential/harness/cases.js";
import { answerHere, assertSameAnswer } from "../../differential/harness/compare.js";

/** A query takes Spark half a second, so only some are run. SPARK_CASE_STRIDE=1 runs all that can be. */
const STRIDE = Number(process.env.SPARK_CASE_STRIDE ?? 20);

/** On more than one partition, Spark's own answers to these vary. */
const BY_CHANCE =
  /first|last|any_value|collect_|array_agg|_by\(|duplicates|monotonically|rand|sample|limit|offset|coalesce\(\d/i;

/** It prints, and so cannot run twice at once. */
const PRINTS = /treeString/;

/** Spark's condition for a sum that overflows depends on whether a partition's own sum did. */
function withOneOverflow({ error, ...answer }) {
  const condition = error?.condition === "NUMERIC_VALUE_OUT_OF_RANGE" ? "ARITHMETIC_OVERFLOW" : error?.condition;
  return { ...answer, error: error && { ...error, condition } };
}

const files = await loadCaseFiles();

/** test/differential holds the local engine to PySpark's answers; this holds the SQL that we print to the same. */
export function differential(shared) {
  for (const { name, cases, tables } of files) {
    for (const testCase of cases
      .filter(({ sql, python, certain }) => certain || !BY_CHANCE.test(sql ?? python))
      .filter(({ python = "" }, i) => i % STRIDE === 0 && !PRINTS.test(python))) {
      it(`${name}: ${(testCase.sql ?? testCase.python).replace(/\s+/g, " ").slice(0, 120)}`, async () => {
        const [onSpark, here] = await Promise.all(
          [shared.spark, shared.local].map((session) => {
            for (const [view, sql] of Object.entries(tables)) session.sql(sql).createOrReplaceTempView(view);
            return answerHere(session, { ...testCase, show: undefined }).then(withOneOverflow);
          }),
        );
        assertSameAnswer(onSpark, here, { ...testCase, approximate: true });
      });
    }
  }
}
