import type { DataFrameReader, SparkSession } from "phoenix-frames";

declare const spark: SparkSession;
declare const anyName: string;
declare const loose: Record<string, string | number | undefined>;

/** The names that an editor offers: those of a union that are not all of `string`. */
type Offered<Name> = Name extends string ? (string extends Name ? never : Name) : never;
type ReaderOption = Offered<Parameters<DataFrameReader["option"]>[0]>;

export const offered: ReaderOption[] = ["zkUrl", "dateAsTimestamp", "dbtable", "mergeSchema", "pathGlobFilter"];
// @ts-expect-error A refused option is not offered.
export const refused: ReaderOption = "basePath";

spark.read.option(anyName, 1).option("ZKURL", "a").options(loose).options({ table: 5, other: new Date(), path: null });
