import type { Table } from "./declare.js";
import { boolean, type ValueType, wholeNumber } from "./value-types.js";

const from = "Phoenix";
const affects = ["DDL"] as const;
const wayOut = "Leave it out, or run the statement through Phoenix's JDBC driver.";
const TRUE = /^true$/i;
const FALSE = /^false$/i;

const cacheFrequency: ValueType<bigint> = {
  description: "ALWAYS, NEVER or a number of milliseconds",
  parse(given) {
    const text = given.trim().toUpperCase();
    return text === "ALWAYS"
      ? 0n
      : text === "NEVER"
        ? 2n ** 63n - 1n
        : /^\d{1,18}$/.test(text)
          ? BigInt(text)
          : undefined;
  },
};

/** Phoenix's settings for the DDL of `phoenix.execute`. Give them as its other settings. */
export const SCHEMA_SETTINGS = {
  "phoenix.default.update.cache.frequency": {
    from,
    type: cacheFrequency,
    default: 0n,
    about: "The default of UPDATE_CACHE_FREQUENCY.",
  },
  "phoenix.index.population.wait.time": {
    from,
    type: wholeNumber(),
    default: 5000,
    about: "How many milliseconds the build of an index waits for the writes that are on their way.",
  },
  "phoenix.index.longViewIndex.enabled": {
    from,
    type: boolean,
    default: false,
    about: "Whether the id of a local index or a view's index is a BIGINT, and not a SMALLINT.",
  },
  "phoenix.index.rpc.priority": {
    from,
    type: wholeNumber(),
    default: 1000,
    about: "The PRIORITY of a new index's HBase table.",
  },
  "phoenix.index.allowLocalIndex": { from, affects: ["a local index"], harmless: TRUE, wayOut: "Create a global one." },
  "phoenix.schema.dropMetaData": { from, affects, harmless: TRUE, wayOut },
  "phoenix.index.create.default.state": { from, affects, harmless: /^BUILDING$/, wayOut },
  "phoenix.index.async.threshold": { from, affects, harmless: /^0$/, wayOut },
  "phoenix.index.region.observer.enabled": { from, affects, harmless: TRUE, wayOut },
  "phoenix.coprocessor.priority": { from, affects, harmless: /^805306366$/, wayOut },
  "phoenix.view.allowNewColumnFamily": { from, affects, harmless: TRUE, wayOut },
  "phoenix.updatable.view.restriction.enabled": { from, affects, harmless: FALSE, wayOut },
  "phoenix.allow.system.catalog.rollback": { from, affects, harmless: FALSE, wayOut },
} as const satisfies Table;
