// One skewed table, read by numeric bounds and by Phoenix's own splits: npm run example -- jdbc-vs-splits [ROWS]
import type { DataFrame } from "phoenix-frames";
import { progress, runExample, UsageError, withPhoenix } from "../support.js";

const PARTITIONS = 4;

await runExample("jdbc-vs-splits", async ({ spark, args: [size = "400000"] }) => {
  if (!/^[1-9]\d{2,6}$/.test(size)) throw new UsageError("ROWS must be a whole number from 100 to 9999999.");
  const rows = Number(size);
  await withPhoenix(async (phoenix, schema) => {
    const { zkUrl } = phoenix;
    const table = `${schema}PERSON`;
    progress(`Loading ${rows} rows into ${table}`);
    await phoenix.sql(`CREATE TABLE ${table} (ID BIGINT PRIMARY KEY, NAME VARCHAR) SALT_BUCKETS=${PARTITIONS}`);
    // Most ids are dense. One in fifty came from another system, and is far above them.
    const people = Array.from({ length: rows }, (_, i) => [i % 50 === 49 ? i * 1000 : i, `person ${i}`]);
    await spark.sparkContext.parallelize(people).saveToPhoenix(table, ["ID", "NAME"], { zkUrl });

    const bySplits = spark.read.format("phoenix").options({ table, zkUrl }).load();
    const byBounds = spark.read.jdbc(`jdbc:phoenix:${zkUrl}`, table, "ID", 0, rows * 1000, PARTITIONS, {});
    progress("Reading it once, so that neither way pays for warming up");
    await measure(bySplits);
    await measure(byBounds);
    await report(`read.jdbc: equal strides of ID, from 0 to ${rows * 1000}`, byBounds);
    await report('format("phoenix"): the table\'s own splits', bySplits);
    console.log("With a core for each partition, a job takes as long as its largest partition.");
  });
});

/** Each partition's rows, and how long its function waited for them. */
function measure(frame: DataFrame): Promise<{ rows: number; seconds: number }[]> {
  return frame.rdd
    .mapPartitions(async function* (people: AsyncIterable<unknown>) {
      const started = performance.now();
      let rows = 0;
      for await (const _ of people) rows++;
      yield { rows, seconds: (performance.now() - started) / 1000 };
    })
    .collect();
}

async function report(title: string, frame: DataFrame): Promise<void> {
  const partitions = await measure(frame);
  const total = partitions.reduce((sum, { rows }) => sum + rows, 0);
  console.log(`${title}\npartition      rows  seconds`);
  for (const [i, { rows, seconds }] of partitions.entries()) {
    const bar = "#".repeat(Math.round((40 * rows) / total));
    console.log(
      `${String(i).padStart(9)} ${String(rows).padStart(9)} ${seconds.toFixed(2).padStart(8)}  ${bar}`.trimEnd(),
    );
  }
  const largest = Math.max(...partitions.map(({ rows }) => rows));
  console.log(`The largest has ${Math.round((100 * largest) / total)}% of the ${total} rows.\n`);
}
