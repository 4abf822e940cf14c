// Count words with an RDD, and save the counts: npm run example -- save-rdd [--master MASTER]
import { progress, runExample, withPhoenix } from "../support.js";

await runExample("save-rdd", ({ spark }) =>
  withPhoenix(async (phoenix, schema) => {
    const table = `${schema}WORD_COUNTS`;
    await phoenix.sql(`CREATE TABLE ${table} (WORD VARCHAR PRIMARY KEY, N INTEGER)`);

    await spark.sparkContext
      .parallelize(["rows in regions", "regions on servers", "cells in rows in regions"])
      .flatMap((line) => line.split(" "))
      .map((word): [string, number] => [word, 1])
      .reduceByKey((a, b) => a + b)
      .saveToPhoenix(table, ["WORD", "N"], { zkUrl: phoenix.zkUrl });

    progress(`Asking Phoenix for ${table}`);
    console.table(await phoenix.query(`SELECT * FROM ${table} ORDER BY N DESC, WORD`));
  }),
);
