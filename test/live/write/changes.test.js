// Deletes, and saves that depend on the stored row. Phoenix's driver is the judge.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Timestamp } from "phoenix-frames";
import { uniqueName } from "#test/support/phoenix.js";
import {
  asTenant,
  checkIndex,
  createIndex,
  createTable,
  createView,
  isPhoenix51,
  load,
  phoenix,
  save,
  select,
  spark,
  zkUrl,
} from "#test/support/saving.js";

const frame = (schema, rows) => spark.createDataFrame(rows, schema);
const remove = (table, schema, rows, options) => frame(schema, rows).deleteFromPhoenix({ table, zkUrl, ...options });
const unsupported = (message) => ({ code: "ERR_UNSUPPORTED", message });
const all = (table, columns = "*") => select(`SELECT ${columns} FROM ${table} ORDER BY K`);

describe("changes of rows", { concurrency: 4 }, () => {
  for (const properties of ["SALT_BUCKETS=2", "IMMUTABLE_ROWS=true"]) {
    test(`a delete clears every family and index, with ${properties}`, async () => {
      const table = await createTable(`(K INTEGER PRIMARY KEY, CITY VARCHAR, B.N INTEGER) ${properties}`);
      const kinds = ["", "LOCAL", ...(isPhoenix51 || properties.startsWith("I") ? [] : ["UNCOVERED"])];
      const indexes = [];
      for (const kind of kinds) indexes.push(await createIndex(table, "(CITY)", kind));
      await phoenix.batch(
        `UPSERT INTO ${table} VALUES (?, ?, ?)`,
        Array.from({ length: 30 }, (_, k) => [k, `c${k % 4}`, k]),
      );
      assert.equal(
        await load({ table, zkUrl }).filter("K >= 10").deleteFromPhoenix(table, { zkUrl, batchSize: 7 }),
        20,
      );
      assert.equal(
        await remove(table, "note string, k bigint", [
          ["twice", 0n],
          ["twice", 0n],
          ["absent", 99n],
        ]),
        3,
      );
      const left = [1, 2, 3, 4, 5, 6, 7, 8, 9];
      assert.deepEqual(
        await all(table),
        left.map((k) => [k, `c${k % 4}`, k]),
      );
      for (const [i, index] of indexes.entries()) {
        // A query checks an uncovered index against its table, so only its own rows show a stale one.
        if (kinds[i] === "UNCOVERED")
          assert.equal(new Set((await phoenix.hbase.scan(index)).map(({ row }) => String(row))).size, 9);
        else await checkIndex({ table, index, columns: "K, CITY", orderBy: "CITY" });
      }
    });
  }

  test("a delete never goes past a tenant's or a view's rows", async () => {
    const table = await createTable(
      "(T VARCHAR NOT NULL, KIND CHAR(2) NOT NULL, K INTEGER NOT NULL, CITY VARCHAR CONSTRAINT PK PRIMARY KEY (T, KIND, K DESC)) MULTI_TENANT=true",
    );
    const rows = ["acme", "zeta"].flatMap((t) =>
      ["a", "b"].flatMap((kind) => [1, 2, 3].map((k) => [t, kind, k, k === 2 ? "Bern" : "Oslo"])),
    );
    await phoenix.batch(`UPSERT INTO ${table} VALUES (?, ?, ?, ?)`, rows);
    const ofKind = await createView(`AS SELECT * FROM ${table} WHERE KIND = 'a'`, asTenant("acme"));
    const inBern = await createView(`AS SELECT * FROM ${table} WHERE CITY = 'Bern'`, asTenant("acme"));
    const acme = { tenantId: "acme" };
    assert.equal(await remove(table, "KIND string, K int", [["b", 3]], acme), 1);
    assert.equal(await remove(ofKind, "K int", [[3]], acme), 1);
    assert.equal(
      await remove(
        ofKind,
        "KIND string, K int",
        [
          ["a", 1],
          ["b", 1],
        ],
        acme,
      ),
      1,
    );
    assert.equal(
      await remove(
        inBern,
        "KIND string, K int",
        [
          ["b ", 2],
          ["b", 1],
          ["b", 7],
        ],
        acme,
      ),
      1,
    );
    await assert.rejects(
      remove(table, "T string, KIND string, K int", [["zeta", "a", 1]], acme),
      /holds the tenant's id/,
    );
    await assert.rejects(remove(table, "KIND string, K int", [["a", 1]]), { code: "ERR_ANALYSIS", column: "T", table });
    await assert.rejects(remove(table, "KIND string, K int", [["a", null]], acme), { code: "ERR_VALUE", column: "K" });
    await assert.rejects(remove(table, "KIND string, K boolean", [["a", true]], acme), /Cast it first/);
    await assert.rejects(remove(table, "K int", [], { ignoreNulls: true }), { option: "ignoreNulls" });
    const some = await createView(`AS SELECT * FROM ${table} WHERE K > 1`, asTenant("acme"));
    await assert.rejects(remove(some, "KIND string, K int", [["a", 2]], acme), unsupported(/read-only/));
    const expected = [["acme", "a", 2, "Bern"], ["acme", "b", 1, "Oslo"], ...rows.slice(6)];
    assert.deepEqual(await select(`SELECT * FROM ${table} ORDER BY T, KIND, K`), expected);
  });

  test("a delete finds a key however its DEFAULT was given, and a ROW_TIMESTAMP in the future", async () => {
    const table = await createTable(
      "(K INTEGER NOT NULL, A VARCHAR DEFAULT 'x', B VARCHAR, V INTEGER CONSTRAINT PK PRIMARY KEY (K, A, B))",
    );
    await phoenix.sql(`UPSERT INTO ${table} (K, V) VALUES (1, 1)`);
    await phoenix.sql(`UPSERT INTO ${table} (K, A, V) VALUES (2, 'x', 2)`);
    await phoenix.sql(`UPSERT INTO ${table} VALUES (3, 'x', 'y', 3)`);
    assert.equal(await load({ table, zkUrl }).filter("V < 3").deleteFromPhoenix(table, { zkUrl }), 2);
    assert.deepEqual(await all(table, "K"), [[3]]);

    const timed = await createTable("(K DATE NOT NULL, V INTEGER CONSTRAINT PK PRIMARY KEY (K ROW_TIMESTAMP))");
    const times = [[new Date(1000)], [new Date("2200-01-01")]];
    await save(timed, ["K"], times);
    assert.equal(await remove(timed, "K timestamp", times), 2);
    assert.deepEqual(await phoenix.hbase.scan(timed), []);
  });

  test("ignoreNulls keeps the stored value", async () => {
    const table = await createTable("(K INTEGER PRIMARY KEY, A VARCHAR, B INTEGER DEFAULT 7) STORE_NULLS=true");
    await phoenix.sql(`UPSERT INTO ${table} VALUES (1, 'a', 1)`);
    const rows = [
      [1, null, null],
      [2, "b", null],
      [2, null, 2],
      [3, "", null],
    ];
    assert.equal(await save(table, ["K", "A", "B"], rows, { ignoreNulls: true }), 4);
    assert.deepEqual(await all(table), [
      [1, "a", 1],
      [2, "b", 2],
      [3, null, 7],
    ]);
    const packed = await createTable("(K INTEGER PRIMARY KEY, A VARCHAR) IMMUTABLE_ROWS=true");
    await assert.rejects(save(packed, ["K", "A"], [], { ignoreNulls: true }), {
      ...unsupported(/single-cell/),
      option: "ignoreNulls",
    });
    await assert.rejects(save(packed, ["K", "A"], [], { onDuplicateKey: "IGNORE" }), unsupported(/immutable/));
  });

  test("each row of a key counts in an update, which keeps the index right", async () => {
    const table = await createTable("(K VARCHAR PRIMARY KEY, N BIGINT, NOTE VARCHAR) SALT_BUCKETS=2");
    const index = await createIndex(table, "(N)", isPhoenix51 ? "LOCAL" : "");
    const hits = Array.from({ length: 300 }, (_, i) => [`page ${i % 3 === 0 ? i % 9 : 1}`, 1n, `first ${i}`]);
    const count = () => save(table, ["K", "N", "NOTE"], hits, { onDuplicateKey: "UPDATE N = N + 1", batchSize: 2 });
    assert.deepEqual([await count(), await count()], [300, 300]);
    const expected = [
      ["page 0", 68n, "first 0"],
      ["page 1", 400n, "first 1"],
      ["page 3", 66n, "first 3"],
      ["page 6", 66n, "first 6"],
    ];
    assert.deepEqual(await all(table), expected);
    const fresh = [
      ["page 0", 0n, null],
      ["z", 5n, null],
      ["z", 6n, "late"],
    ];
    assert.equal(await save(table, ["K", "N", "NOTE"], fresh, { onDuplicateKey: "ignore" }), 3);
    assert.deepEqual(await all(table), [...expected, ["z", 5n, null]]);
    await checkIndex({ table, index, columns: "K, N", orderBy: "N" });
    if (!isPhoenix51) return;
    await createIndex(table, "(NOTE)");
    await assert.rejects(count(), unsupported(/5\.1 cannot then keep the global index/));
  });

  test("an update sets what the driver's SELECT computes, and nothing else", async () => {
    const table =
      await createTable(`(K INTEGER NOT NULL, J VARCHAR NOT NULL, I INTEGER, L BIGINT, P DECIMAL(9,2), D DOUBLE, S VARCHAR,
      C CHAR(4), OK BOOLEAN, DT DATE, TS TIMESTAMP, U UNSIGNED_TINYINT, Z INTEGER DEFAULT 7, B.X VARCHAR, B.A INTEGER ARRAY, E.Y INTEGER
      CONSTRAINT PK PRIMARY KEY (K DESC, J DESC)) SALT_BUCKETS=2`);
    const columns = "K J I L P D S C OK DT TS U Z B.X B.A E.Y".split(" ");
    const full = [
      -3,
      2n ** 40n,
      "1.25",
      0.5,
      " Né ",
      "ab",
      true,
      new Date(86_400_123),
      new Timestamp(2e11, 7),
      9,
      1,
      "x",
      [1, 2],
      4,
    ];
    const sent = [
      77,
      77n,
      "77.25",
      77,
      "sent",
      "sent",
      false,
      new Date(77),
      new Timestamp(77),
      77,
      77,
      "sent",
      [77],
      77,
    ];
    const updates = [
      {
        I: "1 + I * 2 - K",
        L: "L / 3 + I % 2",
        P: "P + I",
        D: "D * 1.5e0 / 2",
        S: "UPPER(TRIM(S)) || J || I",
        U: "U + 1",
      },
      {
        I: "COALESCE(I, 0) + Z",
        L: "LENGTH(S)",
        P: "ROUND(P * 1.175, 2)",
        D: "P",
        C: "SUBSTR(S, 2, 1)",
        DT: "DT + 1",
        TS: "TS - 1",
      },
      { S: "NULL", C: "NULL", Z: "NULL", "B.X": "NULL", "B.A": "ARRAY[3, 4]" },
      { "E.Y": "CASE WHEN I < 0 AND S LIKE '%N%' THEN E.Y + 1 WHEN I IS NULL THEN -5 ELSE E.Y END" },
      { OK: "I IN (1, 2) OR NOT OK", S: "CASE C WHEN 'ab' THEN SUBSTR(S, 9) ELSE LOWER(J) END", L: "YEAR(DT)" },
      {
        I: "L - L",
        "B.X": "REVERSE(B.X) || LPAD(J, 3, '-')",
        D: "ABS(CAST(COALESCE(I, 0) AS DOUBLE))",
        DT: "TO_DATE('2031-03-04')",
      },
    ];
    for (const [i, update] of updates.entries()) {
      const [whole, empty, absent] = [0, 1, 2].map((k) => [10 * i + k, "J"]);
      await phoenix.sql(`UPSERT INTO ${table} VALUES (${columns.map(() => "?")})`, [...whole, ...full]);
      await phoenix.sql(`UPSERT INTO ${table} (K, J) VALUES (?, ?)`, empty);
      const rows = (items) =>
        select(`SELECT ${items} FROM ${table} WHERE K + 0 BETWEEN ${whole[0]} AND ${absent[0]} ORDER BY K + 0`);
      const computed = await rows(columns.map((name) => update[name] ?? name));
      const onDuplicateKey = `UPDATE ${Object.entries(update).map((pair) => pair.join(" = "))}`;
      await save(
        table,
        columns,
        [whole, empty, absent].map((key) => [...key, ...sent]),
        { onDuplicateKey },
      );
      const texts = (list) =>
        list.map((row) => row.map((value) => (value instanceof Date ? value.toISOString() : String(value))));
      assert.deepEqual(texts(await rows(columns)), texts([...computed, [...absent, ...sent]]), onDuplicateKey);
    }
    const wide = await load({ table, zkUrl, wideRow: true }).select("CELLS").collect();
    assert.deepEqual(
      wide.filter(({ CELLS }) => CELLS.size > 0),
      [],
    );

    const update = (text) => save(table, ["K", "J"], [[0, "J"]], { onDuplicateKey: `UPDATE ${text}` });
    for (const [text, error] of [
      ["K = 1", { code: "ERR_ANALYSIS", column: "K" }],
      ["I = 1, I = 2", /updates I twice/],
      ["I = II", { code: "ERR_ANALYSIS", column: "II" }],
      ["I = S", /Type mismatch/],
      ["I = 1.5", { code: "ERR_VALUE", column: "I" }],
      ["I = D", unsupported(/may cut to 0 decimals/)],
      ["P = P * 1.1", unsupported(/ROUND\(\.\.\., 2\)/)],
      ["D = I * 1.5e0", unsupported(/would cut/)],
      ["DT = TS", unsupported(/nanoseconds/)],
      ["S = TO_CHAR(DT)", unsupported(/TO_CHAR is not supported/)],
      ["I = 1 2", { code: "ERR_PARSE", option: "onDuplicateKey" }],
      ["U = U + 200", { code: "ERR_VALUE", rowsWritten: 0, message: /without changing its value/ }],
    ]) {
      await assert.rejects(update(text), error, text);
    }
  });

  test("a save creates its table as the driver would, once", async () => {
    const table = uniqueName();
    const schema = 'page string, `f.hits` bigint, day date, price decimal(9,2), tags array<string>, `"at"` timestamp';
    const row = ["/", 1n, new Date(0), "1.50", ["a"], new Timestamp(1000, 5)];
    const options = { table, zkUrl, primaryKey: "DAY DESC, page", tableOptions: "SALT_BUCKETS=2" };
    const create = (more, df = frame(schema, [row])) => df.saveToPhoenix({ ...options, ...more });
    await assert.rejects(create({ primaryKey: undefined }), { option: "primaryKey" });
    await assert.rejects(create({ primaryKey: "NOPE" }), /NOPE/);
    await assert.rejects(create({}, spark.sql("SELECT 1 AS page, map(1, 2) AS day")), { column: "day" });
    await assert.rejects(save(table, ["DAY", "PAGE"], [], options), unsupported(/toDF/));
    assert.deepEqual([await create(), await create()], [1, 1]);
    await assert.rejects(create({ primaryKey: "PAGE" }), /its primary key is DAY, PAGE, not PAGE/);
    const twin =
      await createTable(`(DAY DATE NOT NULL, PAGE VARCHAR NOT NULL, F.HITS BIGINT, PRICE DECIMAL(9,2), TAGS VARCHAR ARRAY,
      "at" TIMESTAMP CONSTRAINT PK PRIMARY KEY (DAY DESC, PAGE)) SALT_BUCKETS=2`);
    await phoenix.sql(`UPSERT INTO ${twin} (PAGE, F.HITS, DAY, PRICE, TAGS, "at") VALUES (?, ?, ?, ?, ?, ?)`, row);
    const cellsOf = async (name) => (await phoenix.hbase.scan(name)).map(({ timestamp, ...cell }) => cell);
    assert.deepEqual(await cellsOf(table), await cellsOf(twin));
    assert.deepEqual(await select(`SELECT * FROM ${table}`), await select(`SELECT * FROM ${twin}`));
  });

  test("write.jdbc saves to a Phoenix URL", async () => {
    const table = await createTable('(K INTEGER PRIMARY KEY, "hue" VARCHAR, HUE VARCHAR)', `S.${uniqueName()}`);
    const write = () => frame("k int, hue string", [[1, "red"]]).write;
    const url = `jdbc:phoenix:${zkUrl}`;
    assert.equal(await write().mode("append").jdbc(url, table, { batchsize: 10 }), 1);
    assert.deepEqual(await all(table), [[1, "red", null]]);
    await assert.rejects(write().jdbc(url, table), unsupported(/save mode/));
    await assert.rejects(write().mode("overwrite").jdbc(url, table, { truncate: true }), { option: "truncate" });
    await assert.rejects(write().mode("append").jdbc("jdbc:postgresql:db", table), unsupported(/jdbc:phoenix:/));
  });
});
