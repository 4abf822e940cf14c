// Count words with an RDD, and save the counts: npm run example -- save-rdd [--master MASTER]
import { progress, runExample, withCluster } from "../support.js";

await runExample("save-rdd", ({ spark }) =>
  withCluster(async ({ zkUrl, schema }) => {
    const phoenix = spark.phoenix({ zkUrl });
    const table = `${schema}WORD_COUNTS`;
    await phoenix.execute(`CREATE TABLE ${table} (WORD VARCHAR PRIMARY KEY, N INTEGER)`);

    await spark.sparkContext
      .parallelize(["rows in regions", "regions on servers", "cells in rows in regions"])
      .flatMap((line) => line.split(" "))
      .map((word): [string, number] => [word, 1])
      .reduceByKey((a, b) => a + b)
      .saveToPhoenix(table, ["WORD", "N"], { zkUrl });

    progress(`Asking Phoenix for ${table}`);
    console.table(await phoenix.sql(`SELECT * FROM ${table} ORDER BY N DESC, WORD`).collect());
  }),
);
