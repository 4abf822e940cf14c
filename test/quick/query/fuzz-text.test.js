// Nothing here connects: an address is only parsed.
import { test } from "node:test";
import { parseCatalog } from "#dist/datasource/hbase/catalog.js";
import { phoenixOptions } from "#dist/datasource/phoenix/options.js";
import { resolveAddress } from "#dist/hbase/address.js";
import { tableLayout } from "#dist/phoenix/layout.js";
import { fieldsOf } from "#dist/phoenix/names.js";
import { tableFromDdl, withDynamicColumns } from "#dist/phoenix/sql/ddl.js";
import { viewFilters } from "#dist/phoenix/sql/view.js";
import { damageText, fuzz, stretch } from "#test/support/fuzz.js";
import { seededRandom } from "#test/support/random.js";

/** All that a read makes of a table before its first row. */
function layOut(table) {
  const positions = [...table.columns.keys()];
  fieldsOf(table, positions, {});
  tableLayout(table, positions, {});
}

const table = tableFromDdl("CREATE TABLE T (K INTEGER PRIMARY KEY, V VARCHAR, D DATE, P DECIMAL(6,2))");
const columns = { a: { cf: "rowkey", col: "k", type: "binary", length: "3" }, v: { cf: "f", col: "q", type: "long" } };

/** Each parser, and sound inputs. The first is short, since each of its words is also stretched. */
const PARSERS = {
  "a URL": [
    (zkUrl) => resolveAddress(phoenixOptions({ options: { table: "T", zkUrl }, conf: {} })),
    "a:1,[::1]:2/h;x=1",
    "jdbc:phoenix:zk1,zk2:2181:/hbase;TenantId=acme;hbase.rpc.timeout=5000",
    "jdbc:phoenix+rpc:a\\:16020,b\\:16020",
    "jdbc:phoenix+zk:zk1:2181:/hbase:etl/host@EXAMPLE.ORG:/keys/etl.keytab",
  ],
  DDL: [
    (ddl) => layOut(tableFromDdl(ddl)),
    "CREATE TABLE T(K CHAR(2) PRIMARY KEY,V BIGINT DEFAULT(1+2))",
    `CREATE IMMUTABLE TABLE S."t" (A CHAR(3) NOT NULL, B DATE NOT NULL, C VARCHAR, F.D DECIMAL(9,2) DEFAULT -1.5*2,
      E INTEGER ARRAY[3] DEFAULT ARRAY[1,2], G TIMESTAMP DEFAULT TO_TIMESTAMP('2031-03-04 05:06:07'), H BINARY(4)
      CONSTRAINT P PRIMARY KEY (A, B DESC, C)) SALT_BUCKETS=4, COLUMN_ENCODED_BYTES=2, TTL=60 SPLIT ON ('a', 'b')`,
  ],
  "a list of dynamic columns": [(text) => layOut(withDynamicColumns(table, text)), 'X CHAR(2),"y" FLOAT[]'],
  "a view's WHERE": [
    (where) => viewFilters({ ...table, view: { where, type: "readOnly" } }),
    "NOT(K=1+2)OR V LIKE'a%'",
    "K IN (1, 2) AND (V IS NOT NULL OR D >= DATE '2031-03-04 05:06:07') AND P BETWEEN -1.5 AND CAST(2 AS DECIMAL(6,2))",
  ],
  "an HBase catalog": [
    (text) => parseCatalog(text, "CELLS"),
    '{"table":{"name":"t"},"columns":[]}',
    JSON.stringify({ table: { namespace: "n", name: "t" }, rowkey: "k", columns }),
  ],
};

for (const [seed, [name, [parse, ...texts]]] of Object.entries(PARSERS).entries()) {
  test(`${name}, damaged or stretched, gives a result or one of our errors`, async () => {
    const random = seededRandom(seed);
    await fuzz(2000, () => damageText(random, random.pick(texts)), parse);
    stretch(texts[0], parse);
  });
}
