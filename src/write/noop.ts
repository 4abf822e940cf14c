// Spark's sink for timing a query: it takes every decoded column, and keeps nothing.
import type { SinkFormat } from "./sink.js";

export const planSave: SinkFormat["planSave"] = async (_table, columns) => ({
  writer: "noop",
  table: "",
  fields: columns.map(({ name, type = { kind: "void" } }) => ({ name, type, nullable: true })),
  spec: null,
});

export const writeBatches: SinkFormat["writeBatches"] = async (_save, batches, acknowledge) => {
  for await (const { length } of batches) acknowledge(length);
};
