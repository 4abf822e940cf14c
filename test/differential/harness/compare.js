import assert from "node:assert/strict";
import * as F from "phoenix-frames";
import { toTuples } from "#dist/columnar/rows.js";
import { AnalysisError, ParseError, ValueError } from "#dist/common/errors.js";

/** A value as JSON, in the form that `encode` of judge.py gives Spark's. */
function encode(value, type) {
  if (value === null) return null;
  switch (type.kind) {
    case "float":
    case "double":
      return { double: Object.is(value, -0) ? "-0" : String(value) };
    case "binary":
      return Buffer.from(value).toString("hex");
    case "date":
    case "timestamp":
      return value.toISOString().slice(0, -1).padEnd(26, "0");
    case "array":
      return value.map((element) => encode(element, type.element));
    case "map":
      return { map: [...value].map(([key, entry]) => [encode(key, type.key), encode(entry, type.value)]) };
    case "struct":
      return type.fields.map((field) => encode(value[field.name], field.type));
    default:
      return type.kind === "boolean" ? value : String(value);
  }
}

async function printed(print) {
  const { write } = process.stdout;
  let text = "";
  process.stdout.write = (chunk, ...rest) => {
    // The test runner reports through standard output too, in Buffers.
    if (typeof chunk !== "string") return write.call(process.stdout, chunk, ...rest);
    text += chunk;
    return true;
  };
  try {
    await print();
  } finally {
    process.stdout.write = write;
  }
  return text;
}

const conditionIn = (message) => /\[([A-Z_]{8,})[\].]/.exec(message)?.[1];

/** Our answer to a case, in the form of the judge's. Any error but Spark's two kinds is thrown. */
export async function answerHere(spark, { sql, run, show }) {
  try {
    const df = run ? await run({ spark, F, table: (name) => spark.table(name) }) : spark.sql(sql);
    const fields = (await df.schema()).fields.map(({ name, dataType, nullable }) => ({ name, dataType, nullable }));
    const rows = [];
    for await (const batch of df.batches()) {
      rows.push(...toTuples(batch).map((row) => row.map((value, i) => encode(value, batch.columns[i].type))));
    }
    return { fields, rows, shown: show ? await printed(() => df.show(...show)) : null };
  } catch (error) {
    if (!(error instanceof AnalysisError || error instanceof ValueError)) throw error;
    const phase = error instanceof AnalysisError ? "analysis" : "execution";
    const condition = error instanceof ParseError ? "PARSE_SYNTAX_ERROR" : conditionIn(error.message);
    return { error: { phase, condition, message: error.message } };
  }
}

/** Each row as text. With `approximate`, doubles keep ten digits, and those next to zero none. */
function rowTexts(rows, { ordered, approximate }) {
  const number = (value) => {
    if (approximate) return Math.abs(value) < 1e-12 ? "0" : value.toPrecision(10);
    return Object.is(value, -0) ? "-0" : String(value);
  };
  // PySpark does not keep the order of a map's entries.
  const tidy = (key, value) => (key === "double" ? number(Number(value)) : key === "map" ? value.toSorted() : value);
  const texts = rows.map((row) => JSON.stringify(row, tidy));
  return ordered ? texts : texts.sort();
}

/** Spark's conditions for which we may have a more general one. */
const GENERAL = { INVALID_SQL_SYNTAX: "PARSE_SYNTAX_ERROR", INVALID_TYPED_LITERAL: "PARSE_SYNTAX_ERROR" };

/** Errors are the same if they have the same condition. A few of Spark's have none, and then any of ours will do. */
function assertSameError(ours, theirs, errors) {
  const condition = (theirs.condition ?? conditionIn(theirs.message))?.split(".")[0];
  if (condition === undefined || condition.startsWith("_LEGACY_ERROR")) return;
  assert.ok([condition, GENERAL[condition] ?? condition].includes(ours.condition), errors);
}

export function assertSameAnswer(ours, theirs, testCase) {
  const { fails, nullable } = testCase;
  const errors = `Here: ${ours.error?.message ?? "no error"}\nSpark: ${theirs.error?.message ?? "no error"}`;
  assert.ok(ours.error?.phase === theirs.error?.phase, errors);
  if (theirs.error) {
    // Two errors also agree when the case is merely misspelt, so it must say that it expects one.
    assert.ok(fails === true || (fails === "perhaps" && theirs.error.phase === "execution"), errors);
    assertSameError(ours.error, theirs.error, errors);
    return;
  }
  assert.notEqual(fails, true, "The case should fail, and did not.");
  const schema = ({ fields }) =>
    fields.map((f) => `${f.name}: ${f.dataType}${nullable && !f.nullable ? " not null" : ""}`);
  assert.deepEqual(schema(ours), schema(theirs));
  assert.deepEqual(rowTexts(ours.rows, testCase), rowTexts(theirs.rows, testCase));
  assert.equal(ours.shown?.trimEnd(), theirs.shown?.trimEnd());
}
