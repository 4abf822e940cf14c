// Tables that we refuse whether the catalog or their DDL describes them.
import { UnsupportedError } from "../common/errors.js";

const USE_THE_DRIVER = "Use Phoenix's JDBC driver, or copy its rows into a plain table with UPSERT SELECT.";

export function transactionalTable(table: string): UnsupportedError {
  return new UnsupportedError(
    `Table ${table} is transactional, and only its transaction manager knows which cells count. ${USE_THE_DRIVER}`,
    { table },
  );
}

export function conditionalTtl(table: string, condition: string): UnsupportedError {
  return new UnsupportedError(
    `Table ${table} has a conditional TTL (${condition}), which only Phoenix can evaluate. ${USE_THE_DRIVER}`,
    { table },
  );
}
