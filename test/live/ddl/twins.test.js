// Our catalog cells, descriptors and regions equal those that Phoenix's driver makes of the same statements.
// DDL_SEED and DDL_TABLES choose other random tables, and more of them.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { usePhoenix } from "#test/support/phoenix.js";
import { tablesOf } from "#test/support/tables.js";
import { checkRandomDdl, twinsOf } from "#test/support/twins.js";

const phoenix = await usePhoenix();
const { spark } = tablesOf(phoenix);
const SEED = Number(process.env.DDL_SEED ?? 1);
const minor = Number(phoenix.version.split(".")[1]);

/** A step may be `[sql, tenantId]`. We drop the driver's twin, and the driver ours. */
function twinTest(name, steps, { refused = [], drop = "DROP TABLE $T CASCADE" } = {}) {
  it(name, async () => {
    const twins = twinsOf(phoenix, spark);
    for (const step of steps) assert.ok(await twins.both(...[step].flat()), `Both refused ${step}`);
    for (const step of refused) assert.ok(!(await twins.both(...[step].flat())), `Both took ${step}`);
    await Promise.all([twins.driver(drop, twins.ours), twins.execute(drop, twins.theirs)]);
    assert.deepEqual(await twins.stored(twins.theirs), {});
  });
}

describe("twins", { concurrency: 3 }, () => {
  for (let seed = SEED; seed < SEED + Number(process.env.DDL_TABLES ?? 2); seed++) {
    it(`of random DDL, with the seed ${seed}`, () => checkRandomDdl(phoenix, twinsOf(phoenix, spark), seed));
  }

  twinTest(
    "of views",
    [
      `CREATE TABLE S.$T (ORG VARCHAR NOT NULL, KIND CHAR(2) NOT NULL, N INTEGER NOT NULL, "hue" VARCHAR, F.B BOOLEAN, X DOUBLE
        CONSTRAINT PK PRIMARY KEY (ORG, KIND, N DESC)) MULTI_TENANT=true`,
      `CREATE VIEW S.$A (V VARCHAR) AS SELECT * FROM S.$T WHERE 'a' = "KIND" USE_STATS_FOR_PARALLELIZATION=true`,
      `CREATE VIEW $B AS SELECT * FROM S.$A WHERE N BETWEEN 1 AND 9 OR "hue" NOT LIKE 'r%' AND NOT F.B = true`,
      `CREATE VIEW $C AS SELECT * FROM S.$T WHERE N NOT IN (1, 2) AND X IS NOT NULL`,
      ["CREATE VIEW $D (L VARCHAR, W DATE CONSTRAINT P PRIMARY KEY (L)) AS SELECT * FROM S.$A WHERE X IS NULL", "acme"],
      ["CREATE INDEX $I ON $D (W) INCLUDE (V, F.B) ASYNC", "acme"],
      ["CREATE VIEW $E AS SELECT * FROM $D", "acme"],
      ["ALTER VIEW $E ADD Y INTEGER", "acme"],
      ["ALTER VIEW $E DROP COLUMN Y", "acme"],
      'ALTER VIEW $C DROP COLUMN "hue"',
      "ALTER VIEW $C SET UPDATE_CACHE_FREQUENCY=5",
      "ALTER TABLE S.$T DROP COLUMN IF EXISTS NONE",
      "DROP VIEW $B",
      "CREATE VIEW IF NOT EXISTS $C AS SELECT * FROM S.$T",
    ],
    {
      drop: "DROP TABLE S.$T CASCADE",
      refused: [
        "DROP TABLE S.$T",
        "DROP VIEW S.$A",
        ["CREATE INDEX $X ON $E (KIND)", "acme"],
        "DROP TABLE $C",
        "CREATE VIEW $C AS SELECT * FROM S.$T",
        "CREATE VIEW $X AS SELECT * FROM S.$T WHERE 1 = 1",
        "CREATE VIEW $X AS SELECT * FROM S.$T WHERE NONE = 1",
        "CREATE VIEW $X AS SELECT * FROM S.$T WHERE N = 'a'",
        "CREATE VIEW $X (X DOUBLE) AS SELECT * FROM S.$T",
        "CREATE VIEW $X AS SELECT * FROM S.$T MAX_FILESIZE=20000000000",
        "ALTER TABLE S.$T DROP COLUMN X",
        "ALTER TABLE S.$T ADD V VARCHAR",
        "ALTER TABLE S.$T SET MULTI_TENANT=false",
        "ALTER VIEW $C DROP COLUMN X",
        "ALTER VIEW $C SET VERSIONS=3",
        ["CREATE TABLE $X (K INTEGER PRIMARY KEY)", "acme"],
        ["CREATE INDEX $X ON S.$T (X)", "acme"],
        ["DROP TABLE S.$T CASCADE", "acme"],
        ["DROP VIEW $E", "other"],
      ],
    },
  );

  twinTest(
    "of indexes and their table",
    [
      "CREATE TABLE $T (K VARCHAR PRIMARY KEY, A INTEGER, B CHAR(3), C INTEGER DEFAULT 1, D BINARY(2)) TTL=9000",
      "CREATE INDEX $I ON $T (A DESC, C) INCLUDE (B) SALT_BUCKETS=2, COMPRESSION='GZ'",
      "CREATE VIEW $V AS SELECT * FROM $T WHERE C = 2",
      "ALTER INDEX $I ON $T UNUSABLE",
      "ALTER INDEX $I ON $T USABLE VERSIONS=2",
      "ALTER TABLE $T SET TTL=5000, UPDATE_CACHE_FREQUENCY=1",
      "ALTER TABLE $T DROP COLUMN B",
      "ALTER INDEX $I ON $T DISABLE",
      "ALTER INDEX IF EXISTS $NONE ON $T DISABLE",
      "DROP INDEX IF EXISTS $NONE ON $T",
    ],
    {
      refused: [
        "ALTER INDEX $I ON $T USABLE",
        "CREATE INDEX $I ON $T (C)",
        "CREATE INDEX $X ON $T (D)",
        "CREATE INDEX $X ON $T (A) INCLUDE (A)",
        "CREATE INDEX $X ON $T (A) TTL=5",
        "CREATE INDEX $X ON $T (A) UPDATE_CACHE_FREQUENCY=5",
        "CREATE LOCAL INDEX $X ON $T (A) MAX_FILESIZE=20000000000",
        "DROP INDEX $NONE ON $T",
        "ALTER TABLE $T DROP COLUMN K",
        "ALTER TABLE $T DROP COLUMN NONE",
        "ALTER TABLE $T ADD A INTEGER",
        "ALTER TABLE $T ADD L INTEGER PRIMARY KEY",
        "ALTER TABLE $T ADD L INTEGER NOT NULL PRIMARY KEY",
        "ALTER TABLE $T ADD E INTEGER TTL=5",
        "ALTER TABLE $T SET DEFAULT_COLUMN_FAMILY='x'",
        "ALTER TABLE $T SET NONE.VERSIONS=2",
        ...[
          "(K INTEGER NULL PRIMARY KEY)",
          "(A VARCHAR, B INTEGER CONSTRAINT P PRIMARY KEY (A, B))",
          "(K VARBINARY PRIMARY KEY DESC)",
          "(KEY INTEGER PRIMARY KEY)",
          "(K VARCHAR PRIMARY KEY ROW_TIMESTAMP)",
          "(K DATE DEFAULT DATE '2031-03-04' PRIMARY KEY ROW_TIMESTAMP)",
          "(K INTEGER PRIMARY KEY, V INTEGER NOT NULL)",
          "(K INTEGER PRIMARY KEY, V INTEGER DEFAULT 'a')",
          "(K INTEGER PRIMARY KEY, V CHAR(1) DEFAULT 'ab')",
          "(K INTEGER PRIMARY KEY, V DATE DEFAULT NOW())",
          '(K INTEGER PRIMARY KEY, "L#0".V INTEGER)',
          "(K INTEGER PRIMARY KEY) MULTI_TENANT=true",
          "(K INTEGER PRIMARY KEY) APPEND_ONLY_SCHEMA=true",
          "(K INTEGER PRIMARY KEY) IMMUTABLE_ROWS='yes'",
          "(K INTEGER PRIMARY KEY, F.V INTEGER) F.TTL=5",
          "(K INTEGER PRIMARY KEY) SPLIT ON (1, 1)",
          "(K INTEGER PRIMARY KEY) SPLIT ON (K)",
          `(K INTEGER PRIMARY KEY, ${Array.from({ length: 246 }, (_, i) => `C${i} DATE`)}) COLUMN_ENCODED_BYTES=1`,
        ].map((rest) => `CREATE TABLE $X ${rest}`),
        'CREATE TABLE "$ X" (K INTEGER PRIMARY KEY)',
        "CREATE SCHEMA $S",
        ...(minor === 1 ? ["CREATE UNCOVERED INDEX $X ON $T (A)"] : []),
      ],
    },
  );

  it("of a view over an HBase table, and of a table that adopts one", async () => {
    const twins = twinsOf(phoenix, spark);
    const cell = { row: "a", family: "f", qualifier: "v", value: "old" };
    for (const name of [`${twins.ours}T`, `${twins.theirs}T`]) {
      await phoenix.hbase.createTable(name, { families: { f: {} } });
      await phoenix.hbase.put(name, [cell]);
    }
    assert.ok(!(await twins.both('CREATE VIEW $T (K VARCHAR PRIMARY KEY, "g"."v" VARCHAR)')));
    assert.ok(await twins.both('CREATE VIEW $T (K VARCHAR PRIMARY KEY, "f"."v" VARCHAR)'));
    assert.ok(await twins.both("DROP VIEW $T"));
    assert.ok(
      await twins.both('CREATE TABLE $T (K VARCHAR PRIMARY KEY, "f"."v" VARCHAR, G.W DATE) COLUMN_ENCODED_BYTES=0'),
    );
    const cells = async (prefix) => (await phoenix.hbase.scan(`${prefix}T`)).map(({ timestamp, ...rest }) => rest);
    assert.equal((await cells(twins.ours)).length, 2);
    assert.deepEqual(await cells(twins.ours), await cells(twins.theirs));
    assert.ok(await twins.both("DROP TABLE $T"));
    assert.ok(!(await twins.hasHBaseTable(`${twins.ours}T`)));
  });
});
