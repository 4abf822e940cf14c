// Our `IdxProtoMD` against the driver's, both as the server parses them.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { openTable } from "#dist/datasource/phoenix/open-table.js";
import { serializeMaintainers } from "#dist/phoenix/indexes/maintainers.js";
import { uniqueName } from "#test/support/phoenix.js";
import { asTenant, createIndex, createTable, createView, isPhoenix51, phoenix, zkUrl } from "#test/support/saving.js";

async function parse(bytes) {
  const parsed = await phoenix.call("Maintainers.parse", { bytes });
  for (const index of Object.values(parsed.indexes)) {
    // Only the first size of a buffer.
    delete index.indexRowKeyByteSize;
    // Phoenix 5.3's driver writes -1 for no salt, and its servers take 0 as well.
    if (index.saltBuckets === "-1") index.saltBuckets = "0";
  }
  return parsed;
}

async function assertSameMaintainers(name, count, tenantId) {
  const options = { table: name, zkUrl, ...(tenantId && { tenantId }) };
  const { table } = await openTable({ format: "phoenix", options, conf: {} });
  const theirs = await parse(await phoenix.call("Maintainers.serialize", { table: name, ...asTenant(tenantId) }));
  assert.equal(Object.keys(theirs.indexes).length, count);
  assert.deepEqual(await parse(serializeMaintainers(table, table.indexes)), theirs);
}

describe("index maintainers equal the driver's", { concurrency: 3 }, () => {
  test("global, local and uncovered, on a salted table in a schema with a long key", async () => {
    const table = await createTable(
      `(A INTEGER NOT NULL, B INTEGER NOT NULL, C CHAR(3) NOT NULL, D CHAR(4) NOT NULL, E BINARY(2) NOT NULL, F DATE NOT NULL,
        G DATE NOT NULL, H VARCHAR, I VARCHAR, S VARCHAR(9), P DECIMAL(7,2), X.N BIGINT, X.CH CHAR(2), Y.L VARCHAR ARRAY,
        Z VARCHAR DEFAULT 'zed' CONSTRAINT PK PRIMARY KEY (A, B, C, D, E, F DESC, G DESC, H, I DESC)) SALT_BUCKETS=2`,
      `S.${uniqueName()}`,
    );
    await createIndex(table, "(S DESC, G, P, X.N, X.CH, Z) INCLUDE (Y.L) SALT_BUCKETS=1");
    await createIndex(table, "(X.N DESC, H) INCLUDE (S, X.CH)", "LOCAL");
    if (!isPhoenix51) await createIndex(table, "(P)", "UNCOVERED");
    await assertSameMaintainers(table, isPhoenix51 ? 2 : 3);
  });

  for (const properties of [
    "COLUMN_ENCODED_BYTES=0, DEFAULT_COLUMN_FAMILY='d'",
    "COLUMN_ENCODED_BYTES=1, IMMUTABLE_ROWS=true",
  ]) {
    test(properties, async () => {
      const table = await createTable(
        `(K VARCHAR PRIMARY KEY, A INTEGER, B VARCHAR, F.C BIGINT, F.D TIME) ${properties}`,
      );
      await createIndex(table, "(A, B DESC, F.C) INCLUDE (F.D)");
      await assertSameMaintainers(table, 1);
    });
  }

  test("on views, with constants and a tenant", async () => {
    const table = await createTable(
      `(T VARCHAR NOT NULL, KIND CHAR(1) NOT NULL, K INTEGER NOT NULL, A VARCHAR CONSTRAINT PK PRIMARY KEY (T, KIND, K)) MULTI_TENANT=true`,
    );
    const acme = asTenant("acme");
    const view = await createView(
      `(K2 VARCHAR PRIMARY KEY, B INTEGER) AS SELECT * FROM ${table} WHERE KIND = 'a'`,
      acme,
    );
    await createIndex(view, "(B) INCLUDE (A)", "", acme);
    await createIndex(view, "(A DESC)", "LOCAL", acme);
    await assertSameMaintainers(view, 2, "acme");
  });
});
