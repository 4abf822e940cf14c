import { mock } from "node:test";
import { expectedFixture, FIXTURE_ROOT } from "#test/support/snapshots.js";

export const ORDERS = expectedFixture("orders");

/** A committed snapshot: ID, A.ITEM, B.QUANTITY, C.PRICE, D.PAID and E.NOTE. */
export const ORDERS_OPTIONS = { table: "SHOP.ORDERS", snapshot: "orders", rootDir: FIXTURE_ROOT, ddl: ORDERS.ddl };

export function readOrders(spark, more = { doNotMapColumnFamily: true }) {
  return spark.read
    .format("phoenix")
    .options({ ...ORDERS_OPTIONS, ...more })
    .load();
}

/** What an action writes with `console.log`. */
export async function printed(action) {
  const log = mock.method(console, "log", () => {});
  try {
    await action();
    return log.mock.calls.map((call) => call.arguments[0]).join("\n");
  } finally {
    log.mock.restore();
  }
}
