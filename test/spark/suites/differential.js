import { it } from "node:test";
import { loadCaseFiles } from "../../differential/harness/cases.js";
import { answerHere, assertSameAnswer } from "../../differential/harness/compare.js";

/** A query takes Spark half a second, so only some are run. SPARK_CASE_STRIDE=1 runs them all. */
const STRIDE = Number(process.env.SPARK_CASE_STRIDE ?? 20);

const files = await loadCaseFiles();

/** test/differential holds the local engine to PySpark's answers; this holds the SQL that we print to the same. */
export function differential(shared) {
  for (const { name, cases, tables } of files) {
    for (const testCase of cases.filter((_, i) => i % STRIDE === 0)) {
      it(`${name}: ${(testCase.sql ?? testCase.python).replace(/\s+/g, " ").slice(0, 120)}`, async () => {
        const [onSpark, here] = await Promise.all(
          [shared.spark, shared.local].map((session) => {
            for (const [view, sql] of Object.entries(tables)) session.sql(sql).createOrReplaceTempView(view);
            return answerHere(session, { ...testCase, show: undefined });
          }),
        );
        assertSameAnswer(onSpark, here, testCase);
      });
    }
  }
}
