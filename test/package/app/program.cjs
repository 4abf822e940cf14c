// A user's program, given the library however it was loaded. It prints what it found as JSON.
module.exports = async function main({ SparkSession, col, length, sum }) {
  const [zkUrl, table] = process.argv.slice(2);
  let workers = 0;
  process.on("worker", () => workers++);

  const spark = SparkSession.builder().master("local[2]").config("zkUrl", zkUrl).getOrCreate();
  // Enough for the read to move to a thread.
  const rows = Array.from({ length: 100 }, (_, k) => [k, "x".repeat(100_000)]);
  const saved = await spark.sparkContext.parallelize(rows).saveToPhoenix(table, ["K", "S"]);
  const frame = spark.read.format("phoenix").option("table", table).load();
  const read = (await frame.collect()).length;
  const readers = workers;

  const total = await spark
    .fromArrow(await frame.filter(col("K").lt(3)).toArrow())
    .agg(sum(length("S")).as("N"))
    .first();
  console.log(JSON.stringify({ saved, read, total: Number(total.N), readers: readers > 0, engine: workers > readers }));
  // It must exit without spark.stop().
};
