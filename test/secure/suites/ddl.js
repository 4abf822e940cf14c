// DDL and snapshots, as a user who may run them and as one who may not.
import assert from "node:assert/strict";
import { it } from "node:test";
import { waitUntil } from "#test/support/spark.js";
import { NO_WAIT } from "#test/support/twins.js";
import { KERBEROS, ROWS, session } from "../secured-cluster.js";

const DENIED = { code: "ERR_ACCESS_DENIED" };
const SYSTEM = { "SYSTEM.CATALOG": "RWX", "SYSTEM.CHILD_LINK": "RWX", "SYSTEM.MUTEX": "RW", "SYSTEM.SEQUENCE": "RW" };

export function ddl(shared) {
  /** Region servers learn of a grant a moment later, and of these that of SMALL last. */
  async function handleOf(user, grants, everywhere) {
    const { phoenix, grant, read } = shared.cluster;
    const conf = {
      ...KERBEROS,
      "hbase.client.keytab.principal": user,
      "hbase.client.keytab.file": shared.kdc.add(user),
    };
    if (everywhere) await phoenix.call("Security.grantGlobally", { user, actions: everywhere });
    await grant(user, { ...grants, SMALL: "R" });
    await waitUntil("the grants hold", () => read(conf).catch((error) => assert.equal(error.code, DENIED.code)));
    return session(conf).phoenix({ zkUrl: phoenix.zkUrl, conf: NO_WAIT });
  }

  it("runs every kind of statement, and takes snapshots", async () => {
    const { phoenix } = shared.cluster;
    const owner = await handleOf("owner", SYSTEM, "CA");
    await owner.execute("CREATE TABLE MINE (K INTEGER PRIMARY KEY, V VARCHAR, OLD DATE)");
    await phoenix.batch("UPSERT INTO MINE (K, V) VALUES (?, ?)", ROWS.map(Object.values));
    assert.equal(await owner.execute("CREATE INDEX MINE_BY_V ON MINE (V)"), ROWS.length);
    await owner.execute("CREATE VIEW PART AS SELECT * FROM MINE WHERE K = 3");
    assert.equal(await owner.execute("CREATE INDEX PART_BY_V ON PART (V)"), 1);
    await owner.execute("ALTER TABLE MINE ADD F.N INTEGER");
    await owner.execute("ALTER TABLE MINE DROP COLUMN OLD");
    await owner.execute("UPDATE STATISTICS MINE");
    assert.deepEqual(await phoenix.query("SELECT K FROM MINE WHERE V = 'value 3'"), [{ K: 3 }]);
    const { snapshot, catalogSnapshot } = await owner.snapshot("MINE", "mine");
    assert.deepEqual(
      (await owner.listSnapshots()).map(({ name }) => name),
      [snapshot, catalogSnapshot],
    );
    await owner.deleteSnapshot("mine");
    await owner.execute("DROP TABLE MINE CASCADE");
    await assert.rejects(phoenix.hbase.scan("MINE"), /TableNotFound/);
  });

  it("is an AccessDeniedError for each missing permission, and changes nothing", async () => {
    const { phoenix, alice, reads } = shared.cluster;
    const reader = session(alice).phoenix({ zkUrl: phoenix.zkUrl });
    const clerk = await handleOf("clerk", SYSTEM);
    // It may delete the HBase table, but not the table's entry.
    const janitor = await handleOf("janitor", { ...SYSTEM, "SYSTEM.CATALOG": "RX" }, "C");
    const onHBase = [
      "CREATE TABLE NEVER (K INTEGER PRIMARY KEY)",
      "CREATE INDEX NEVER ON SMALL (V)",
      "ALTER TABLE SMALL SET TTL=1",
    ];
    for (const sql of [...onHBase, "DROP TABLE SMALL"]) {
      for (const user of [reader, clerk]) await assert.rejects(user.execute(sql), DENIED, sql);
    }
    for (const sql of [
      "DROP TABLE SMALL",
      "ALTER TABLE SMALL DROP COLUMN V",
      "CREATE VIEW NEVER AS SELECT * FROM SMALL",
    ]) {
      await assert.rejects(janitor.execute(sql), DENIED, sql);
    }
    await assert.rejects(reader.snapshot("SMALL", "never"), DENIED);
    await reads(alice);
  });
}
