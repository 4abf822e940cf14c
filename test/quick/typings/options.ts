import type { DataFrameReader, PhoenixOptions, SparkSession } from "phoenix-frames";

declare const spark: SparkSession;
declare const anyName: string;
declare const loose: Record<string, string | number | undefined>;

/** The names that an editor offers: those of a union that are not all of `string`. */
type Offered<Name> = Name extends string ? (string extends Name ? never : Name) : never;
type ReaderOption = Offered<Parameters<DataFrameReader["option"]>[0]>;

export const offered: ReaderOption[] = [
  "zkUrl",
  "dateAsTimestamp",
  "dbtable",
  "mergeSchema",
  "header",
  "ignoreNullFields",
];
// @ts-expect-error A refused option is not offered.
export const refused: ReaderOption = "basePath";

spark.read.option(anyName, 1).option("ZKURL", "a").options(loose).options({ table: 5, other: new Date(), path: null });

type Declared<T> = keyof { [Key in keyof T as string extends Key ? never : number extends Key ? never : Key]: true };
export const ofPhoenix: Declared<PhoenixOptions>[] = ["zkUrl", "table", "snapshot", "dateAsTimestamp", "conf"];
export const asReleased: PhoenixOptions = {
  table: 5,
  snapshot: null,
  batchSize: "9",
  "hbase.rpc.timeout": 1,
  conf: { a: 1 },
};
