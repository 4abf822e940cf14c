// Random DDL for one table and what hangs from it. Most statements are valid, and the driver says which.
import { SCALARS } from "#test/support/random-tables.js";

const LITERALS = {
  VARCHAR: "'it''s'",
  INTEGER: "-7",
  BIGINT: "12345678901",
  DECIMAL: "1.5",
  DOUBLE: "2.5e10",
  BOOLEAN: "true",
  DATE: "DATE '2031-03-04 05:06:07'",
};

function typeOf(random, inKey) {
  const name = random.pick(random.int(0, 1) ? SCALARS : Object.keys(LITERALS));
  const sized = name === "CHAR" || name === "BINARY" || (name === "VARCHAR" && random.int(0, 2) === 0);
  const size = sized ? `(${random.int(5, 9)})` : name === "DECIMAL" ? random.pick(["", "(9,2)"]) : "";
  const array = random.int(0, inKey ? 19 : 5) === 0 ? random.pick([" ARRAY", "[]", "[3]"]) : "";
  // The driver's index loses the scale of a DECIMAL that has a DEFAULT.
  return { sql: name + size + array, literal: array || size === "(9,2)" ? undefined : LITERALS[name] };
}

/** Steps are `[sql, tenantId]`. The table is `$T`, in `schema` if one is given. */
export function randomDdl(random, { schema = "", minor = 2 } = {}) {
  const chance = (outOf) => random.int(1, outOf) === 1;
  const maybe = (outOf, text) => (chance(outOf) ? text : "");
  const list = (...parts) => parts.filter(Boolean).join(", ");
  const named = (name) => `${schema && `${schema}.`}$${name}`;
  const table = named("T");
  let count = 0;
  const cellColumn = (families) => {
    const { sql, literal } = typeOf(random, false);
    const name = random.pick(families) + random.pick([`C${++count}`, `"c ${count}"`]);
    return {
      name,
      literal,
      sql: `${name} ${sql}${maybe(30, " NOT NULL")}${literal ? maybe(4, ` DEFAULT ${literal}`) : ""}`,
    };
  };

  const multiTenant = chance(4);
  const key = Array.from({ length: random.int(1, 3) }, (_, i) => {
    const { sql, literal } = typeOf(random, true);
    const varies = /^VAR|^DECIMAL|ARRAY|\[/.test(sql);
    return {
      name: `K${i}`,
      literal,
      sql: `K${i} ${sql}${varies && chance(2) ? "" : " NOT NULL"}`,
      order: maybe(4, " DESC"),
    };
  });
  if (multiTenant) key.unshift({ name: "ORG", sql: "ORG VARCHAR NOT NULL", order: "" });
  // The first stays, so that the empty cell does not move: the driver does not always follow it.
  const families = ["", "", "F."];
  const cells = Array.from({ length: random.int(2, 5) }, (_, i) => cellColumn(i === 0 ? [""] : families));
  const salted = chance(3);
  const properties = list(
    multiTenant && "MULTI_TENANT=true",
    salted && `SALT_BUCKETS=${random.int(1, 3)}`,
    maybe(3, "IMMUTABLE_ROWS=true"),
    maybe(3, `COLUMN_ENCODED_BYTES=${random.pick([0, 1, 3, 4, "NONE"])}`),
    maybe(4, `IMMUTABLE_STORAGE_SCHEME=${random.pick(["ONE_CELL_PER_COLUMN", "SINGLE_CELL_ARRAY_WITH_OFFSETS"])}`),
    maybe(5, "DEFAULT_COLUMN_FAMILY='d'"),
    maybe(5, "STORE_NULLS=true"),
    maybe(5, "DISABLE_WAL=true"),
    maybe(4, "TTL=86400"),
    maybe(4, "VERSIONS=3"),
    maybe(5, "COMPRESSION='GZ'"),
    maybe(5, "KEEP_DELETED_CELLS=true"),
    maybe(8, "F.BLOOMFILTER=ROWCOL"),
    maybe(5, "GUIDE_POSTS_WIDTH=5000"),
    maybe(5, "USE_STATS_FOR_PARALLELIZATION=false"),
    maybe(5, "MAX_FILESIZE=20000000000"),
    maybe(8, `"my.owner"='shop'`),
    minor > 1 && maybe(6, "SCHEMA_VERSION='v1'"),
  );
  const constraint = `CONSTRAINT PK PRIMARY KEY (${key.map(({ name, order }) => name + order).join(", ")})`;
  const splits = salted ? "" : maybe(3, ` SPLIT ON (${random.pick(["'m', 'c'", "5, -5", "X'7f01'", "1.5"])})`);
  const steps = [
    [
      `CREATE TABLE ${table} (${[...key, ...cells].map(({ sql }) => sql).join(", ")} ${constraint}) ${properties}${splits}`,
    ],
  ];

  const views = [];
  let sharedIndexes = 0;
  const index = (on, columns, tenantId) => {
    const [first, ...rest] = random.shuffle(columns.map(({ name }) => name));
    const kind = random.pick(["", "", "LOCAL ", minor > 1 ? "UNCOVERED " : ""]);
    // The driver's second index on a table's views undoes a part of the first one's descriptor on 5.1.
    if (on !== table && sharedIndexes++ > 0) return [];
    const include =
      kind !== "UNCOVERED " && rest.length > 0 ? maybe(2, ` INCLUDE (${rest.slice(0, 2).join(", ")})`) : "";
    const second = maybe(4, `, ${key.at(-1).name}${maybe(2, " DESC")}`);
    return [
      [`CREATE ${kind}INDEX $I${++count} ON ${on} (${first}${maybe(3, " DESC")}${second})${include} ASYNC`, tenantId],
    ];
  };
  const moves = [
    () => [
      [
        `ALTER TABLE ${table} ADD ${maybe(3, "IF NOT EXISTS ")}${list(cellColumn([...families, "G."]).sql, maybe(2, cellColumn(families).sql))}`,
      ],
    ],
    () => [
      [
        `ALTER TABLE ${table} ADD K${++count} ${random.pick(["VARCHAR", "INTEGER", "DECIMAL"])} PRIMARY KEY${maybe(3, " DESC")}`,
      ],
    ],
    () =>
      cells.length > 1
        ? [[`ALTER TABLE ${table} DROP COLUMN ${cells.splice(random.int(1, cells.length - 1), 1)[0].name}`]]
        : [],
    () => {
      const set = [
        "VERSIONS=2",
        "STORE_NULLS=true",
        "GUIDE_POSTS_WIDTH=NULL",
        "BLOCKSIZE=32768, READONLY=false",
        "DISABLE_WAL=false",
        "SALT_BUCKETS=2",
        "USE_STATS_FOR_PARALLELIZATION=true",
      ];
      return [[`ALTER TABLE ${table} SET ${random.pick(set)}`]];
    },
    () => index(table, cells),
    () => index(table, cells),
    () => {
      const tenantId = multiTenant && chance(2) ? "acme" : undefined;
      const parent = random.pick([{ name: table }, ...views.filter((view) => view.tenantId === undefined)]);
      const known = [...key, cells[0]].filter(({ literal, name }) => literal && !parent.fixed?.includes(name));
      const tested = known.length > 0 && !chance(5) ? random.pick(known) : undefined;
      const op = random.pick(["=", "=", "=", ">"]);
      const own = chance(3) ? [] : [cellColumn([""])];
      const view = { name: named(`V${++count}`), tenantId, fixed: [...(parent.fixed ?? []), tested?.name] };
      const hasDefault = tested?.sql.includes("DEFAULT");
      view.isUpdatable = parent.isUpdatable !== false && (!tested || (op === "=" && !hasDefault));
      // On 5.1 the driver calls a view of a read-only view updatable, if it adds no WHERE.
      if (parent.isUpdatable === false && !tested) return [];
      views.push(view);
      const body = own.length > 0 ? ` (${own[0].sql})` : "";
      const where = tested ? ` WHERE ${tested.name} ${op} ${tested.literal}` : "";
      return [
        [`CREATE VIEW ${view.name}${body} AS SELECT * FROM ${parent.name}${where}`, tenantId],
        ...(chance(2) ? [[`ALTER VIEW ${view.name} ADD ${cellColumn([""]).sql}`, tenantId]] : []),
        ...(view.isUpdatable && own.length > 0 ? index(view.name, own, tenantId) : []),
      ];
    },
  ];
  for (let turn = 0; turn < 4; turn++) steps.push(...random.pick([...moves, moves.at(-1)])());
  return { table, steps };
}
