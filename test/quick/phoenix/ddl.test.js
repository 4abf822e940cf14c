import assert from "node:assert/strict";
import { test } from "node:test";
import { sortProperties } from "#dist/phoenix/ddl/properties.js";
import { parseDdl } from "#dist/phoenix/sql/ddl-syntax.js";
import { Tokens } from "#dist/phoenix/sql/tokens.js";
import { checkVersion } from "#dist/write/ddl/context.js";

const parse = (sql) => parseDdl(new Tokens(sql, "the statement"));

test("DDL is refused on a version, or a level of its catalog, that we do not know", () => {
  const check = (major, minor, catalogLevel) => checkVersion({ major, minor, catalogLevel });
  for (const known of [
    [5, 1, 33],
    [5, 2, 38],
    [5, 3, 44],
  ])
    check(...known);
  for (const unknown of [
    [4, 16, 33],
    [5, 0, 28],
    [5, 2, 33],
    [5, 3, 45],
    [5, 4, 44],
    [6, 1, 33],
  ]) {
    assert.throws(() => check(...unknown), {
      code: "ERR_UNSUPPORTED",
      message: new RegExp(`${unknown[0]}.${unknown[1]}`),
    });
  }
});

test("DDL that we lack is refused by name", () => {
  for (const [sql, message] of [
    ["CREATE SEQUENCE S", /CREATE SEQUENCE/],
    ["CREATE INDEX I ON T (UPPER(V))", /index on an expression/],
    ["CREATE INDEX I ON T (A + 1 DESC)", /index on an expression/],
    ["CREATE INDEX I ON T (V) WHERE V > 1", /partial index/],
    ["ALTER INDEX I ON T REBUILD ALL ASYNC", /REBUILD ASYNC/],
    ["ALTER TABLE T ADD V DATE CASCADE INDEX ALL", /CASCADE INDEX/],
  ]) {
    assert.throws(() => parse(sql), { code: "ERR_UNSUPPORTED", message });
  }
});

test("a property that would do nothing, or keep regions from opening, is refused", () => {
  const sort = (text, target = "table") =>
    sortProperties(parse(`ALTER TABLE T SET ${text}`).properties, {
      target,
      action: "created",
      minor: 2,
      families: ["F"],
    });
  for (const [text, message, target] of [
    ["SALT_BUCKET=4", /Did you mean SALT_BUCKETS/],
    ["DATA_BLOCK_ENCODING='FASTDIFF'", /must be NONE, PREFIX/],
    ["F.VERSIONS=0", /above 0/],
    ["IS_STRICT_TTL=false", /needs Phoenix 5.3/],
    ["TTL=5", /cannot be set on a view/, "view"],
    ["SALT_BUCKETS=2", /cannot be set on this index/, "shared index"],
    ["AUTO_PARTITION_SEQ=S", /not supported/],
  ]) {
    assert.throws(() => sort(text, target), { message, option: /\w+(?==)/.exec(text)[0] });
  }
  assert.deepEqual(sort(`TTL=2100000000, F.IN_MEMORY=true, OWNER_TEAM='shop', "a.b"=1, STORE_NULLS=true`), {
    phoenix: { STORE_NULLS: true },
    table: { OWNER_TEAM: "shop", "a.b": "1" },
    allFamilies: { TTL: "2100000000" },
    byFamily: new Map([["F", { IN_MEMORY: "true" }]]),
  });
});
