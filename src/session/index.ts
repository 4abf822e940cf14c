export type { Setting, Settings } from "../runtime/settings.js";
export type { Catalog } from "./catalog.js";
export type { Phoenix, PhoenixIndexInfo, PhoenixTableDescription, PhoenixTableInfo, TakenSnapshot } from "./phoenix.js";
export type { DataFrameReader, LoadTarget } from "./reader.js";
export { type RuntimeConfig, SparkSession, type SparkSessionBuilder } from "./spark-session.js";
export type { PhoenixOptions, PhoenixReadOptions, SQLContext } from "./sql-context.js";
export type { SqlParameters } from "./statements.js";
export type { PhoenixColumnInfo } from "./tables.js";
