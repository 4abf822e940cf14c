// Each file of cases/ exports `cases`, and may export `tables`: SQL by view name, beside those of tables.js.
//
// A case is SQL text, or an object with:
//   sql              the query; or both of
//   run, python      `({ spark, F, table }) => DataFrame`, and the same as a Python expression over
//                    spark, F, Window, table, datetime and Decimal
//   ordered          compare the rows in order; the default for SQL that ends with an ORDER BY
//   approximate      compare doubles to ten digits
//   nullable         compare the columns' nullability too
//   show             compare the text of show(): true, or its arguments
//   certain          the answer does not depend on the partitions, though the words of the query suggest so
//   fails            true if both must fail, in the same phase; "perhaps" if both may fail while running
import { readdirSync } from "node:fs";
import { tables as sharedTables } from "./tables.js";

const folder = new URL("../cases/", import.meta.url);

function complete(given) {
  const testCase = typeof given === "string" ? { sql: given } : given;
  const ordered = testCase.ordered ?? /\border by [^()]*$/i.test(testCase.sql ?? "");
  return { ...testCase, ordered, show: testCase.show === true ? [] : testCase.show };
}

/** CASES may list the files to load, without `.js`. */
export function loadCaseFiles() {
  const all = readdirSync(folder).map((file) => file.replace(/\.js$/, ""));
  return Promise.all(
    (process.env.CASES?.split(",") ?? all).map(async (name) => {
      const { cases, tables } = await import(new URL(`${name}.js`, folder));
      return { name, cases: cases.map(complete), tables: { ...sharedTables, ...tables } };
    }),
  );
}
