import { type Table, tuning } from "./declare.js";
import { anyText, boolean, text } from "./value-types.js";

const from = "phoenix-spark";
const ours = "phoenix-frames";

/** Options of format phoenix. */
export const PHOENIX_OPTIONS = {
  table: { from, type: text, required: true, about: "The table or view, as Phoenix's SQL names it." },
  tenantId: {
    from,
    type: { ...text, parse: (given: string) => given || undefined },
    about: "The tenant to connect as.",
  },
  dateAsTimestamp: { from, type: boolean, default: false, about: "Gives DATE columns the type timestamp." },
  doNotMapColumnFamily: { from, type: boolean, default: false, about: "Names columns without their families." },
  skipNormalizingIdentifier: { from, type: boolean, default: false, about: "Leaves columns' names in their case." },
  phoenixConfigs: { from, type: anyText, about: "Settings, as name=value pairs joined by commas." },
  dynamicColumns: { from: ours, type: text, about: "Columns that the table does not declare, with their types." },
  primaryKey: {
    from: ours,
    type: text,
    about: "Has a save create its table, if absent, with this key: DAY DESC, PAGE.",
  },
  tableOptions: { from: ours, type: text, about: "What follows the columns in that CREATE TABLE: SALT_BUCKETS=4." },
  ignoreNulls: { from: ours, type: boolean, default: false, about: "In a save, a null keeps the stored value." },
  onDuplicateKey: {
    from: ours,
    type: text,
    about: "What a save does where the key exists, as after ON DUPLICATE KEY: IGNORE, or UPDATE N = N + 1.",
  },
  catalogSnapshot: { from: ours, type: text, about: "The snapshot of SYSTEM.CATALOG that holds the schema." },
  ddl: { from: ours, type: text, about: "The CREATE TABLE text that gives a snapshot's schema." },
  useIndexes: { from: ours, type: boolean, about: "Whether a read may go through an index. By default it may." },
  pushDownAggregate: { from: "Spark", type: boolean, default: true, about: "Whether servers may aggregate." },
  ...tuning("Spark", "driver fetchsize"),
} as const satisfies Table;
