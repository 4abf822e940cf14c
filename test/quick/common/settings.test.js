import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { nearest } from "#dist/common/nearest.js";
import { driverSettings } from "#dist/engine/spark/settings.js";
import { allTables, SETTINGS_PAGE, settingsPage } from "../../../scripts/settings.js";

test("docs/settings.md is up to date: run `npm run api`", async () => {
  assert.deepEqual((await settingsPage()).split("\n"), readFileSync(SETTINGS_PAGE, "utf8").split("\n"));
});

test("the page names everything that a table declares", async () => {
  const [page, tables] = [await settingsPage(), await allTables()];
  assert.ok(["SPARK_SETTINGS", "PHOENIX_SETTINGS"].every((wanted) => tables.some(({ name }) => name === wanted)));
  const names = tables.flatMap(({ table }) => Object.keys(table));
  assert.deepEqual(
    names.filter((name) => !page.includes(`\`${name}\``)),
    [],
  );
});

test("a suggestion is near, or there is none", () => {
  const known = ["K", "ID", "INFO.NAME", "INFO.PASSWORD", "header", "int", "spark.sql.shuffle.partitions", "S.ITEMS"];
  const slips = {
    haeder: "header",
    itn: "int",
    idd: "ID",
    k: "K",
    name: "INFO.NAME",
    "INFO.NME": "INFO.NAME",
    "S.ITEM": "S.ITEMS",
  };
  for (const [typed, meant] of Object.entries(slips)) assert.equal(nearest(typed, known), meant, typed);
  for (const typed of ["V", "IP", "city", "footer", "INFO.AGE", "spark.sql.shuffle.mode", "", "x".repeat(1e6)]) {
    assert.equal(nearest(typed, known), undefined, typed.slice(0, 30));
  }
});

test("a Spark driver gets the settings that tune, and none that would change an answer there alone", () => {
  const withheld = {
    "spark.sql.legacy.statisticalAggregate": "true",
    "spark.sql.ansi.doubleQuotedIdentifiers": "true",
    "spark.sql.crossJoin.enabled": "false",
    "spark.sql.collation.allowInMapKeys": "true",
    "spark.sql.optimizer.decorrelateSubqueryLegacyIncorrectCountHandling.enabled": "true",
  };
  const passed = {
    "spark.sql.shuffle.partitions": "7",
    "spark.sql.optimizer.maxIterations": "9",
    "spark.executor.memory": "1g",
  };
  const given = { ...withheld, ...passed, "spark.sql.timestampType": "TIMESTAMP_NTZ" };
  const { conf } = driverSettings({ master: "yarn", appName: "a", conf: given });
  assert.deepEqual(
    Object.keys(withheld).filter((name) => name in conf),
    [],
  );
  assert.deepEqual({ ...conf, ...passed }, conf);
  assert.equal(conf["spark.sql.timestampType"], "TIMESTAMP_LTZ");
  assert.throws(() => driverSettings({ master: "yarn", conf: { "spark.submit.deployMode": "cluster" } }), {
    option: "spark.submit.deployMode",
  });
});
