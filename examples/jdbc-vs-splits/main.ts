// One skewed table, read by numeric bounds and by Phoenix's own splits: npm run example -- jdbc-vs-splits [ROWS]
import type { DataFrame } from "phoenix-frames";
import { progress, runExample, UsageError, withCluster } from "../support.js";

const PARTITIONS = 4;

await runExample("jdbc-vs-splits", async ({ spark, args: [size = "400000"] }) => {
  if (!/^[1-9]\d{2,5}$/.test(size)) throw new UsageError("ROWS must be a whole number from 100 to 999999.");
  const rows = Number(size);
  await withCluster(async ({ zkUrl, schema }) => {
    const phoenix = spark.phoenix({ zkUrl });
    const table = `${schema}PERSON`;
    progress(`Loading ${rows} rows into ${table}`);
    await phoenix.execute(`CREATE TABLE ${table} (ID BIGINT PRIMARY KEY, NAME VARCHAR) SALT_BUCKETS=${PARTITIONS}`);
    // Most ids are dense. One in fifty came from another system, and is far above them.
    const people = Array.from({ length: rows }, (_, i) => [
      i % 50 === 49 ? rows + i * 999 : i,
      `person ${(i * 7919) % rows}`,
    ]);
    await spark.sparkContext.parallelize(people).saveToPhoenix(table, ["ID", "NAME"], { zkUrl });

    const byBounds = spark.read.jdbc(`jdbc:phoenix:${zkUrl}`, table, "ID", 0, rows * 1000, PARTITIONS, {});
    const bySplits = spark.read.format("phoenix").options({ table, zkUrl }).load();
    progress("Running the job once, so that neither way pays for warming up");
    await sortNames(bySplits);
    await report(`read.jdbc: equal strides of ID, from 0 to ${rows * 1000}`, byBounds);
    await report('format("phoenix"): the table\'s own splits', bySplits);
    console.log("With a core for each partition, a job takes as long as its slowest partition.");
  });
});

/** The job. It times its own work, since partitions are fetched side by side and have no read time of their own. */
function sortNames(frame: DataFrame): Promise<{ rows: number; millis: number }[]> {
  return frame.rdd
    .mapPartitions((people) => {
      const started = performance.now();
      const names = people.map((person) => String(person.NAME)).sort(new Intl.Collator("en").compare);
      return [{ rows: names.length, millis: performance.now() - started }];
    })
    .collect();
}

async function report(title: string, frame: DataFrame): Promise<void> {
  const started = performance.now();
  const partitions = await sortNames(frame);
  const seconds = ((performance.now() - started) / 1000).toFixed(2);
  const total = partitions.reduce((sum, { rows }) => sum + rows, 0);
  console.log(`${title}\npartition      rows   ms to sort`);
  for (const [i, { rows, millis }] of partitions.entries()) {
    const figures = `${String(i).padStart(9)} ${String(rows).padStart(9)} ${millis.toFixed(0).padStart(12)}`;
    console.log(`${figures}  ${"#".repeat(Math.round((40 * rows) / total))}`.trimEnd());
  }
  const largest = Math.round((100 * Math.max(...partitions.map(({ rows }) => rows))) / total);
  console.log(`The largest has ${largest}% of the ${total} rows. Reading and sorting them all took ${seconds} s.\n`);
}
