// The jobs that run while a fault strikes, and the judging of what they read and stored.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { col, count, SparkSession, sum } from "phoenix-frames";
import { batchOf } from "#dist/columnar/builder.js";
import { planSave, runSave } from "#dist/formats/save.js";

/** Time limits are short, so that a stall takes seconds. Replies are small, so that scans are long and rows are cut. */
export const CLIENT_SETTINGS = {
  "hbase.ipc.client.socket.timeout.connect": "2000",
  "hbase.rpc.timeout": "2500",
  "hbase.client.scanner.timeout.period": "3000",
  "hbase.client.scanner.max.result.size": "16384",
  "hbase.client.pause": "10",
  "hbase.client.retries.number": "100",
};
export const SCANNER_LEASE = 1500;

const READ_ROWS = 2000;
const LOTS = 8;
export const SAVED_TABLES = ["PLAIN", "INDEXED"];
export const TABLES = ["READS", ...SAVED_TABLES, "BY_CITY"];
const COLUMNS = ["LOT", "RUN", "SEQ", "CITY", "NOTE"];
const BATCH_ROWS = 20;
/** New keys at each step of a save, and the pause after it. */
const [STEP_KEYS, STEP_MILLIS] = [10, 70];
/** Each third key is saved again after this many others, which is in a later request. */
const REWRITE_LAG = 120;

/** Rows that are saved only for some to be deleted are numbered from here, apart from those of the long saves. */
const FIRST_DOOMED = 1_000_000;

const readRow = (K) => ({ K, TEXT: `text ${K} `.repeat(K % 9) || null, N: BigInt(K) ** 3n, "B.TAIL": `tail ${K}` });
const cityPrefix = (run) => `${String(run).padStart(5, "0")}-`;

/** Of the versions of a row, the first has a note and the last has none, so that a mix of the two shows. */
function savedRow(run, seq, version) {
  return [seq % LOTS, run, seq, `${cityPrefix(run)}${(seq + version) % 7}-${version}`, version ? null : `note ${seq}`];
}

function intKey(...values) {
  const key = Buffer.alloc(4 * values.length);
  for (const [i, value] of values.entries()) key.writeUInt32BE(value + 2 ** 31, 4 * i);
  return key;
}

/** A key among the rows that the jobs of `run` touch. */
export function splitKey(table, run, random) {
  if (table === "READS") return intKey(random.int(1, READ_ROWS - 1));
  if (table === "BY_CITY") return Buffer.from(`${cityPrefix(run)}${random.int(1, 6)}`);
  return intKey(random.int(0, LOTS - 1), run, random.int(1, 200));
}

/** Rows that are missing or not as written are lost. Rows that come twice, or were never written, are doubled. */
export class Tally {
  checked = 0;
  lost = new Set();
  doubled = new Set();

  /** Rows are arrays, whose first `keyLength` values tell them apart. */
  compare(source, actual, expected, keyLength) {
    const nameOf = (row) => `${source} ${row.slice(0, keyLength)}`;
    const textOf = (row) => row.map(String).join("|");
    const wanted = new Map(expected.map((row) => [nameOf(row), textOf(row)]));
    for (const row of actual) {
      const name = nameOf(row);
      if (!wanted.has(name)) this.doubled.add(name);
      else if (wanted.get(name) !== textOf(row)) this.lost.add(name);
      wanted.delete(name);
    }
    for (const name of wanted.keys()) this.lost.add(name);
    this.checked += expected.length;
  }
}

export class Workload {
  tally = new Tally();
  reads = 0;
  saves = 0;
  spark = SparkSession.builder().master("local[2]").getOrCreate();
  /** What each table should hold, by run. */
  stored = new Map(SAVED_TABLES.map((table) => [table, new Map()]));
  /** The rows of INDEXED that the deletes of each run passed over. */
  spared = new Map();

  constructor({ phoenix, zkUrl }) {
    this.phoenix = phoenix;
    this.zkUrl = zkUrl;
  }

  async createTables() {
    const { phoenix } = this;
    const saved = `(LOT INTEGER NOT NULL, RUN INTEGER NOT NULL, SEQ INTEGER NOT NULL, CITY VARCHAR, NOTE VARCHAR
      CONSTRAINT PK PRIMARY KEY (LOT, RUN, SEQ)) SPLIT ON (${LOTS / 2})`;
    const reads = "(K INTEGER PRIMARY KEY, TEXT VARCHAR, N BIGINT, B.TAIL VARCHAR) SPLIT ON (700, 1400)";
    const rows = Array.from({ length: READ_ROWS }, (_, K) => Object.values(readRow(K)));
    await Promise.all([
      phoenix.sql(`CREATE TABLE READS ${reads}`).then(() => phoenix.batch("UPSERT INTO READS VALUES (?,?,?,?)", rows)),
      phoenix.sql(`CREATE TABLE PLAIN ${saved}`),
      phoenix
        .sql(`CREATE TABLE INDEXED ${saved}`)
        .then(() => phoenix.sql("CREATE INDEX BY_CITY ON INDEXED (CITY) INCLUDE (NOTE)")),
    ]);
    const plan = await phoenix.sql(`EXPLAIN ${this.indexQuery("")}`);
    assert.match(plan.rows[0][0], /OVER BY_CITY/);
  }

  /** Reads, saves and deletes until `finish`, which resolves to the errors of the jobs that failed. */
  start(run) {
    let going = true;
    const isGoing = () => going;
    const reading = async () => {
      do await this.read();
      while (going);
    };
    const jobs = Promise.allSettled([
      reading(),
      this.delete(run, isGoing),
      ...SAVED_TABLES.map((table) => this.save(table, run, isGoing)),
    ]);
    const finish = async () => {
      going = false;
      return (await jobs).flatMap(({ status, reason }) => (status === "rejected" ? [reason] : []));
    };
    return { finish };
  }

  frame(table) {
    const phoenixConfigs = Object.entries(CLIENT_SETTINGS).map((entry) => entry.join("="));
    const options = { table, zkUrl: this.zkUrl, phoenixConfigs: phoenixConfigs.join(",") };
    return this.spark.read.format("phoenix").options(options).load();
  }

  /** By turns a whole scan, an aggregate, another scan, and listed keys, which are gets. */
  async read() {
    const number = this.reads++;
    let frame = this.frame("READS");
    let expected = Array.from({ length: READ_ROWS }, (_, K) => readRow(K));
    if (number % 4 === 1) {
      frame = frame.agg(count("K"), sum("N"));
      expected = [[READ_ROWS, expected.reduce((total, { N }) => total + N, 0n)]];
    } else if (number % 4 === 3) {
      expected = expected.filter(({ K }) => K % 5 === 0);
      frame = frame.filter(col("K").isin(...expected.map(({ K }) => K)));
    }
    this.tally.compare(`read ${number}`, (await frame.collect()).map(Object.values), expected.map(Object.values), 1);
  }

  /** One save of one partition, which goes on while `isGoing` says so, given the count of keys so far. */
  async save(table, run, isGoing, settings = {}) {
    const options = { table, zkUrl: this.zkUrl, batchSize: String(BATCH_ROWS) };
    const reference = { format: "phoenix", options, conf: { ...CLIENT_SETTINGS, ...settings } };
    const planned = await planSave(
      reference,
      COLUMNS.map((name) => ({ name })),
    );
    const types = planned.fields.map(({ type }) => type);
    const latest = new Map();
    let given = 0;
    async function* batches() {
      for (let next = 0; next === 0 || isGoing(next); next += STEP_KEYS) {
        const rows = [];
        for (let seq = next; seq < next + STEP_KEYS; seq++) {
          rows.push(savedRow(run, seq, 0));
          if (seq % 10 === 1) rows.push(savedRow(run, seq, 1));
          if (seq >= REWRITE_LAG && seq % 3 === 0) rows.push(savedRow(run, seq - REWRITE_LAG, 2));
        }
        for (const row of rows) latest.set(row[2], row);
        given += rows.length;
        yield batchOf(types, rows);
        await sleep(STEP_MILLIS);
      }
    }
    assert.equal(await runSave(planned, batches()), given);
    this.stored.get(table).set(run, [...latest.values()]);
    this.saves++;
  }

  /** By turns it saves some rows, and deletes most of them. */
  async delete(run, isGoing) {
    const options = { table: "INDEXED", zkUrl: this.zkUrl, conf: CLIENT_SETTINGS };
    const frame = (rows) => this.spark.createDataFrame(rows, "LOT int, RUN int, SEQ int, CITY string, NOTE string");
    const spared = [];
    for (let next = FIRST_DOOMED; next === FIRST_DOOMED || isGoing(); next += STEP_KEYS) {
      const [kept, ...doomed] = Array.from({ length: STEP_KEYS }, (_, i) => savedRow(run, next + i, 1));
      await frame([kept, ...doomed]).saveToPhoenix(options);
      assert.equal(await frame(doomed).deleteFromPhoenix(options), doomed.length);
      spared.push(kept);
      await sleep(STEP_MILLIS);
    }
    this.spared.set(run, spared);
  }

  /** Has Phoenix's driver read what the saves of these runs stored, from the tables and through the index. */
  async judge(runs) {
    const lots = Array.from({ length: LOTS }, (_, lot) => lot);
    const check = async (source, table, run, sql) => {
      const saved = this.stored.get(table).get(run);
      if (saved === undefined) return;
      const expected = table === "INDEXED" ? [...saved, ...(this.spared.get(run) ?? [])] : saved;
      this.tally.compare(source, (await this.phoenix.sql(sql)).rows, expected, 3);
    };
    for (const run of runs) {
      const where = `LOT IN (${lots}) AND RUN = ${run}`;
      await Promise.all([
        ...SAVED_TABLES.map((table) =>
          check(table, table, run, `SELECT /*+ NO_INDEX */ ${COLUMNS} FROM ${table} WHERE ${where}`),
        ),
        check("BY_CITY", "INDEXED", run, this.indexQuery(cityPrefix(run))),
      ]);
    }
  }

  indexQuery(prefix) {
    return `SELECT /*+ INDEX(INDEXED BY_CITY) */ ${COLUMNS} FROM INDEXED WHERE CITY LIKE '${prefix}%'`;
  }
}
