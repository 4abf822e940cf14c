// Seeded tables with the features of production ones: storage, salt, tenants, views, defaults and indexes.
import { uniqueName } from "#test/support/phoenix.js";
import { isVariableWidth, randomType, tableOf } from "#test/support/random-tables.js";

/** Types that come back exactly from an index key, where Phoenix makes a DECIMAL or a VARCHAR of a nullable one. */
const INDEXABLE = ["VARCHAR", "VARCHAR", "CHAR", "DECIMAL", "INTEGER", "BIGINT", "SMALLINT", "UNSIGNED_INT", "DATE"];
const STORAGE = [
  [],
  ["IMMUTABLE_ROWS=true", "IMMUTABLE_STORAGE_SCHEME=SINGLE_CELL_ARRAY_WITH_OFFSETS"],
  ["STORE_NULLS=true"],
  ["IMMUTABLE_ROWS=true", "IMMUTABLE_STORAGE_SCHEME=ONE_CELL_PER_COLUMN"],
];

/**
 * `statements` create a table, perhaps a view of it, and indexes. `target` is what to save to and read: the view, if
 * there is one. Consecutive values of `turn` take the storage schemes and the `kinds` of index in turn.
 */
export function randomFeatures(random, turn, kinds) {
  const storage = STORAGE[turn % STORAGE.length];
  const singleCell = storage === STORAGE[1];
  const tenantId = random.chance(0.4) ? "acme" : undefined;
  const hasView = random.chance(0.5);
  const keys = random.array(random.int(1, 2), (i) => {
    const type = randomType(random, random.pick(INDEXABLE));
    return { name: `K${i}`, type, key: true, descending: random.chance(0.3), nullable: i > 0 && isVariableWidth(type) };
  });
  const values = random.array(4, (i) => ({
    name: `V${i}`,
    type: randomType(random, random.pick(INDEXABLE)),
    family: random.pick([undefined, undefined, "F"]),
  }));
  const covered = { name: "ANY_TYPE", type: randomType(random) };
  const fixed = [...(tenantId ? ["TENANT"] : []), ...(hasView ? ["KIND"] : [])];
  const table = tableOf(
    random.chance(0.3) ? `S.${uniqueName()}` : uniqueName(),
    [...fixed.map((name) => ({ name, type: { name: "VARCHAR" }, key: true })), ...keys, ...values, covered],
    [
      ...storage,
      `COLUMN_ENCODED_BYTES=${random.pick(singleCell ? [1, 2] : [0, 1, 2, 4])}`,
      ...(random.chance(0.4) ? [`SALT_BUCKETS=${random.int(1, 2)}`] : []),
      ...(random.chance(0.2) ? ["TTL=86400"] : []),
      ...(tenantId ? ["MULTI_TENANT=true"] : []),
    ],
  );
  const columns = table.columns.slice(fixed.length);
  const statements = [{ sql: table.ddl }];
  if (random.chance(0.5)) {
    statements[0].sql = table.ddl.replace(" CONSTRAINT", ", USUAL VARCHAR DEFAULT 'usual' CONSTRAINT");
    columns.push({
      name: "USUAL",
      sql: "USUAL",
      field: "USUAL",
      type: { name: "VARCHAR" },
      nullable: true,
      usual: "usual",
    });
  }
  const target = hasView ? uniqueName("V") : table.name;
  const owner = hasView ? tenantId : undefined;
  const indexes = random.array(2, (i) => {
    const onView = hasView && (i === 1 || random.chance(0.5));
    const kind = kinds[(turn + i) % kinds.length];
    return {
      ...randomIndex(random, kind, onView ? target : table.name, columns, i),
      tenantId: onView ? owner : undefined,
    };
  });
  if (hasView)
    statements.push({ sql: `CREATE VIEW ${target} AS SELECT * FROM ${table.name} WHERE KIND = 'k'`, tenantId: owner });
  statements.push(...indexes);
  return {
    table: table.name,
    target,
    tenantId,
    columns,
    indexes,
    statements,
    singleCell,
    immutable: storage.length === 2,
  };
}

/** Index number `i` leads with column `Vi`, so that no query has two to choose from. */
function randomIndex(random, kind, on, columns, i) {
  const name = uniqueName("I");
  const keys = columns.filter(({ key }) => key);
  const others = random.shuffle(columns.filter(({ name }) => /^(K\d|V[23])$/.test(name)));
  const indexed = [columns[keys.length + i], ...others.slice(0, random.int(0, 1))];
  const included =
    kind === "UNCOVERED"
      ? []
      : columns.filter((column) => !column.key && !indexed.includes(column) && random.chance(0.6));
  const order = indexed.map(({ sql }) => (random.chance(0.3) ? `${sql} DESC` : sql));
  const include = included.length > 0 ? `INCLUDE (${included.map(({ sql }) => sql)})` : "";
  const salt = kind === "" && !on.startsWith("V") && random.chance(0.4) ? "SALT_BUCKETS=2" : "";
  return {
    name,
    on,
    sql: `CREATE ${kind} INDEX ${name} ON ${on} (${order}) ${include} ${salt}`,
    leading: indexed[0],
    columns: [...new Set([...keys, ...indexed, ...included])],
  };
}
