import assert from "node:assert/strict";
import { SparkSession } from "phoenix-frames";
import { batchOf } from "#dist/columnar/builder.js";
import { planSave, runSave } from "#dist/formats/save.js";
import { uniqueName, usePhoenix } from "#test/support/phoenix.js";
import { sorted } from "#test/support/random-tables.js";

export const phoenix = await usePhoenix();
export const spark = SparkSession.builder().master("local[2]").getOrCreate();
export const { zkUrl } = phoenix;
export const isPhoenix51 = phoenix.version.startsWith("5.1.");

/** Runs `CREATE TABLE name definition`, and gives the name. */
export async function createTable(definition, name = uniqueName()) {
  await phoenix.sql(`CREATE TABLE ${name} ${definition}`);
  return name;
}

export async function createView(definition, options) {
  const name = uniqueName("V");
  await phoenix.sql(`CREATE VIEW ${name} ${definition}`, [], options);
  return name;
}

/** @param kind `LOCAL`, `UNCOVERED` or nothing */
export async function createIndex(table, definition, kind = "", options = undefined) {
  const name = uniqueName("I");
  await phoenix.sql(`CREATE ${kind} INDEX ${name} ON ${table} ${definition}`, [], options);
  return name;
}

export function asTenant(tenantId) {
  return tenantId === undefined ? {} : { properties: { TenantId: tenantId } };
}

/** Saves tuples through our writer. */
export function save(table, columns, rows, options = {}) {
  return spark.sparkContext.parallelize(rows, 1).saveToPhoenix(table, columns, { zkUrl, ...options });
}

/** One long save, of the lists of tuples that a generator yields. It runs only once the save is planned. */
export async function saveChunks(table, columns, chunks) {
  const reference = { format: "phoenix", options: { table, zkUrl, batchSize: "100" }, conf: {} };
  const planned = await planSave(
    reference,
    columns.map((name) => ({ name })),
  );
  const types = planned.fields.map(({ type }) => type);
  async function* batches() {
    for await (const rows of chunks()) yield batchOf(types, rows);
  }
  return runSave(planned, batches());
}

export function load(options) {
  return spark.read.format("phoenix").options(options).load();
}

export async function tuples(df) {
  return (await df.collect()).map(Object.values);
}

/** A query's rows as tuples, by Phoenix's driver. */
export async function select(sql, options) {
  return (await phoenix.sql(sql, [], options)).rows;
}

/**
 * Checks that Phoenix reads `index` for a query, and gets the data table's answer, which is returned.
 * The query is `SELECT columns FROM table ORDER BY orderBy`; the order makes an index worth its while.
 */
export async function checkIndex({ table, index, columns, orderBy, tenantId }) {
  const query = (hint) => `SELECT /*+ ${hint} */ ${columns} FROM ${table} ORDER BY ${orderBy}`;
  const hint = `INDEX(${table} ${index})`;
  const options = asTenant(tenantId);
  const [plan, plainPlan] = await Promise.all(
    [hint, "NO_INDEX"].map(async (each) => (await select(`EXPLAIN ${query(each)}`, options)).map(([line]) => line)),
  );
  assert.notDeepEqual(plan, plainPlan, `Phoenix does not read ${index}`);
  const expected = sorted(await select(query("NO_INDEX"), options));
  assert.deepEqual(sorted(await select(query(hint), options)), expected, `${index} differs from ${table}`);
  return expected;
}
