// Spark's sink for timing a query: it takes every decoded column, and keeps nothing.
import type { Sink } from "./sink.js";

export const sink: Sink<null, void> = {
  plan: async (_table, columns) => ({
    writer: "noop",
    table: "",
    fields: columns.map(({ name, type = { kind: "void" } }) => ({ name, type, nullable: true })),
    spec: null,
  }),
  async write(_save, { batches, acknowledge }) {
    for await (const { length } of batches) acknowledge(length);
  },
};
