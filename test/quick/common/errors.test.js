import assert from "node:assert/strict";
import { test } from "node:test";
import * as library from "phoenix-frames";
import { fromPortableError, toPortableError } from "#dist/common/errors.js";
import { TableNotFoundError } from "#dist/hbase/exceptions.js";

const api = { ...library };
const CODES = {
  PhoenixFramesError: "ERR_PHOENIX_FRAMES",
  ConfigurationError: "ERR_CONFIGURATION",
  AccessDeniedError: "ERR_ACCESS_DENIED",
  AnalysisError: "ERR_ANALYSIS",
  ParseError: "ERR_PARSE",
  UnsupportedError: "ERR_UNSUPPORTED",
  ValueError: "ERR_VALUE",
  LimitError: "ERR_LIMIT",
  ConnectionError: "ERR_CONNECTION",
  CorruptDataError: "ERR_CORRUPT_DATA",
  ExecutionError: "ERR_EXECUTION",
};

const crossed = (error) => fromPortableError(JSON.parse(JSON.stringify(toPortableError(error))));

test("every public class has its code, and keeps it, its fields and its causes in another process", () => {
  const exported = Object.keys(api).filter((name) => api[name].prototype instanceof Error);
  assert.deepEqual(exported.sort(), Object.keys(CODES).sort());
  for (const [name, code] of Object.entries(CODES)) {
    const cause = Object.assign(new TypeError("below", { cause: "a server's trace" }), { code: "EPIPE" });
    const error = Object.assign(new api[name]("above", { cause }), { rowsWritten: 7 });
    for (const one of [error, crossed(error)]) {
      assert.equal(one.constructor, api[name]);
      assert.deepEqual([one.name, one.code, one.message, one.rowsWritten], [name, code, "above", 7]);
      assert.equal(one.stack, error.stack);
      assert.ok(one.cause instanceof TypeError);
      assert.deepEqual([one.cause.code, one.cause.cause], ["EPIPE", "a server's trace"]);
    }
  }
});

test("an internal class has the code of its public base", () => {
  const error = crossed(new TableNotFoundError("T"));
  assert.ok(error instanceof api.AnalysisError);
  assert.equal(error.code, "ERR_ANALYSIS");
});

test("a ring of causes is cut", () => {
  const error = new Error("ring");
  error.cause = error;
  assert.equal(crossed(error).cause.cause.message, "ring");
});
