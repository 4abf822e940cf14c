// Phoenix's settings: those of its client (QueryServices), of a connection (PhoenixRuntime) and of its jobs.
import type { Table } from "./declare.js";
import { boolean, text } from "./value-types.js";

const from = "Phoenix";

export const PHOENIX_SETTINGS = {
  "phoenix.query.dateFormat": { from, type: text, about: "The Java pattern by which `load` reads a DATE." },
  "phoenix.query.timeFormat": { from, type: text, about: "The Java pattern by which `load` reads a TIME." },
  "phoenix.query.timestampFormat": { from, type: text, about: "The Java pattern by which `load` reads a TIMESTAMP." },
  "phoenix.query.dateFormatTimeZone": {
    from,
    type: text,
    default: "GMT",
    about: "The zone in which `load` reads a date that names none.",
  },
  "phoenix.table.ttl.enabled": {
    from,
    type: boolean,
    about: "For a snapshot: whether the servers of Phoenix 5.2 expire whole rows, in place of HBase's cells.",
  },
  "phoenix.compaction.enabled": {
    from,
    type: boolean,
    about: "For a snapshot: whether the servers of Phoenix 5.3 expire whole rows, in place of HBase's cells.",
  },
} as const satisfies Table;
