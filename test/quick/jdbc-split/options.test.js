import assert from "node:assert/strict";
import { test } from "node:test";
import { BIGINT, DATE } from "#dist/columnar/types.js";
import { jdbcOptions } from "#dist/jdbc-split/options.js";
import { strideFilters } from "#dist/jdbc-split/partitioner.js";
import { postgresAddress } from "#dist/jdbc-split/postgres/address.js";
import { strideCuts } from "#dist/jdbc-split/strides.js";
import { openJdbc } from "#test/support/jdbc.js";

test("200 values in 100 partitions do not pile up in the last", () => {
  const cuts = strideCuts(0n, 199n, 100);
  assert.deepEqual([cuts.length, cuts[0], cuts.at(-1)], [99, 51n, 149n]);
});

test("bounds and columns are checked", () => {
  const fields = [
    { name: "personId", type: BIGINT },
    { name: "day", type: DATE },
  ];
  const split = (partitionColumn, lowerBound, upperBound) => () =>
    strideFilters(fields, { partitionColumn, lowerBound, upperBound, numPartitions: 2 });
  assert.equal(split('"personId"', "0", "9")().length, 2);
  assert.throws(split('"personid"', "0", "9"), /no partition column "personid". Did you mean "personId"/);
  assert.throws(split("personId", "9", "0"), /"lowerBound" \(9\) is above/);
  assert.throws(split("personId", "0.5", "9"), /"lowerBound" must be a whole number/);
  assert.throws(split("personId", "0", "9223372036854775808"), /"upperBound" must be a whole number/);
  assert.throws(split("day", "2031-01-01", "2031-02-30"), /"upperBound" must be a date/);
});

test("PostgreSQL's URLs", () => {
  const parse = (url) => {
    const { host, port, database, user } = postgresAddress({ url, user: "given" });
    return [host, port, database, user];
  };
  assert.deepEqual(parse("jdbc:postgresql://db/people"), ["db", 5432, "people", "given"]);
  assert.deepEqual(parse("jdbc:postgresql://[::1]:6/a%20b?user=me"), ["::1", 6, "a b", "me"]);
  assert.deepEqual(parse("jdbc:postgresql:people"), ["localhost", 5432, "people", "given"]);
  assert.deepEqual(parse("jdbc:postgresql://db/"), ["db", 5432, undefined, "given"]);
  assert.throws(() => parse("jdbc:postgresql://a,b/people"), { name: "UnsupportedError" });
  assert.throws(() => parse("jdbc:postgresql://db/people?sslmod=require"), /Did you mean "sslmode"/);
  for (const password of ["secret", "secret/x", "secret?x", "x,secret"]) {
    assert.throws(() => parse(`jdbc:postgresql://me:${password}@db/people`), { message: /^The URL must(?!.*secret)/ });
  }
});

test("options that do not go together are refused before any connection", async () => {
  const url = "jdbc:mysql://me:secret@db/people";
  const bounds = { partitionColumn: "a", lowerBound: 0, upperBound: 1, numPartitions: 2 };
  for (const [options, message, predicates] of [
    [{ dbtable: "t" }, /needs the option "url"/],
    [{ url }, /either the option "dbtable" or "query"/],
    [{ url, dbtable: "t", query: "q" }, /either the option/],
    [{ url, dbtable: "t", lowerBound: 0 }, /Give all of the options/],
    [{ url, query: "q", ...bounds }, /cannot be partitioned/],
    [{ url, dbtable: "t", ...bounds }, /not both/, ["a = 1"]],
    [{ url, dbtable: "t", numPartition: 2 }, /Did you mean "numPartitions"/],
    [{ url, dbtable: "t" }, /^A URL that begins "jdbc:mysql" is not supported(?!.*secret)/],
  ]) {
    await assert.rejects(openJdbc(options, predicates), { message });
  }
});

test("each of Spark's options is honoured, accepted as tuning, or refused by name", () => {
  const parse = (options, url = "jdbc:postgresql:people") =>
    jdbcOptions({ options: { url, dbtable: "t", ...options } });
  const harmless = {
    driver: "org.postgresql.Driver",
    isolationLevel: "NONE",
    pushDownLimit: "false",
    preferTimestampNTZ: "false",
    connectionProvider: "basic",
  };
  assert.deepEqual(parse(harmless), parse({}));
  assert.equal(parse({ batchsize: "10" }).batchsize, 10);
  const refused =
    "customSchema prepareQuery preferTimestampNTZ preferTimestampNanos keytab principal connectionProvider";
  for (const option of refused.split(" ")) {
    assert.throws(() => parse({ [option]: "true" }), { name: "UnsupportedError", option });
  }
  assert.throws(() => parse({ numPartitions: "100001" }), { name: "ConfigurationError", option: "numPartitions" });
  const settings = { "phoenix.schema.isNamespaceMappingEnabled": "true", "hbase.rpc.timeout": "5000", schema: "S" };
  assert.deepEqual(parse(settings, "jdbc:phoenix:zk").phoenixSettings, settings);
  assert.throws(() => parse(settings), { option: "phoenix.schema.isNamespaceMappingEnabled" });
});
