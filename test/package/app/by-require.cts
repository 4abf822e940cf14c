import library = require("phoenix-frames");
import main = require("./program.cjs");

// A library's own declarations must be able to name the types that are inferred for its exports.
export const key = library.col("K");
export const small = key.lt(3);
export const renamed = key.as("KEY");
export const firstOf = <T,>(spark: library.SparkSession) => spark.table<T>("T").limit(1);

export function typed(spark: library.SparkSession): Promise<{ K: number }[]> {
  const frame = spark.table<{ K: number; S: string }>("T");
  // @ts-expect-error
  frame.select("MISSPELT");
  // @ts-expect-error
  frame.toStream().misspelt();
  return frame.select("K").collect();
}

main(library);
