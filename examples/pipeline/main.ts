// Read, filter, write: npm run example -- pipeline [--master MASTER]
import { col } from "phoenix-frames";
import { progress, runExample, withCluster } from "../support.js";

await runExample("pipeline", ({ spark }) =>
  withCluster(async ({ zkUrl, schema }) => {
    const phoenix = spark.phoenix({ zkUrl });
    const [orders, large] = [`${schema}ORDERS`, `${schema}LARGE_ORDERS`];
    progress(`Creating ${orders} and ${large}`);
    await phoenix.execute(
      `CREATE TABLE ${orders} (ID BIGINT PRIMARY KEY, CITY VARCHAR, TOTAL DECIMAL(9,2), INFO.NOTE VARCHAR) SALT_BUCKETS=2`,
    );
    await phoenix.execute(`CREATE TABLE ${large} (ID BIGINT PRIMARY KEY, CITY VARCHAR, TOTAL DECIMAL(9,2))`);
    const rows = [
      [1n, "Bern", "250.00", "gift"],
      [2n, "Graz", "99.99", null],
      [3n, "Lima", "1200.50", "test order"],
      [4n, "Oslo", "100.00", "fragile"],
      [5n, "Pune", "740.25", null],
    ];
    for (const row of rows) await phoenix.execute(`UPSERT INTO ${orders} VALUES (?, ?, ?, ?)`, row);

    const kept = spark.read
      .format("phoenix")
      .options({ table: orders, zkUrl })
      .load()
      .filter(col("TOTAL").geq(100))
      .filter("`INFO.NOTE` is null or `INFO.NOTE` not like 'test%'")
      .select("ID", "CITY", "TOTAL");
    await kept.explain();
    await kept.write.format("phoenix").mode("overwrite").options({ table: large, zkUrl }).save();

    progress(`Asking Phoenix for ${large}`);
    console.table(await phoenix.sql(`SELECT * FROM ${large}`).collect());
  }),
);
