// A save to files commits or does not: when it is killed, aborted, failed by the disk, or raced by another.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import fs from "node:fs/promises";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { after, it } from "node:test";
import { SparkSession } from "phoenix-frames";
import { fileOf, folderOf } from "#test/support/files.js";

const spark = SparkSession.builder().master("local[1]").create();
after(() => spark.stop());

const newPath = () => join(folderOf({}), "out");
const tree = (path) => readdirSync(path, { recursive: true }).sort();
const idsIn = async (path) =>
  (await spark.read.schema("id int").csv(path).collect()).map(({ id }) => id).sort((a, b) => a - b);
/** Each id goes in the folder of its last digit. */
const rowsOf = (...ids) => `SELECT id, id % 10 AS k FROM VALUES ${ids.map((id) => `(${id})`)} t(id)`;
const save = (path, mode, ids, action) =>
  spark
    .sql(rowsOf(...ids))
    .write.mode(mode)
    .partitionBy("k")
    .csv(path, action);
const saveTwo = (path, mode, first, action) =>
  spark
    .range(first, first + 2)
    .write.mode(mode)
    .option("maxRecordsPerFile", 1)
    .csv(path, action);

/** Has `before(name, args)` run ahead of each of these calls to the file system. Returns what ends that. */
function intercept(t, before, names = ["mkdir", "rename", "rm", "rmdir", "unlink", "writeFile"]) {
  const originals = names.map((name) => [name, fs[name]]);
  for (const [name, call] of originals) {
    fs[name] = async (...args) => {
      await before(name, args);
      return call(...args);
    };
  }
  syncBuiltinESMExports();
  const restore = () => {
    Object.assign(fs, Object.fromEntries(originals));
    syncBuiltinESMExports();
  };
  t.after(restore);
  return restore;
}

it("reads the old rows or the new after a kill at any step, and the next save recovers", async () => {
  const [root, old] = [folderOf({}), newPath()];
  await save(old, "error", [1, 2]);
  const sql = rowsOf(12, 13);
  const saves = {
    overwrite: { sql, old, mode: "overwrite", options: {}, fresh: [12, 13] },
    dynamic: { sql, old, mode: "overwrite", options: { partitionOverwriteMode: "dynamic" }, fresh: [1, 12, 13] },
    append: { sql, old, mode: "append", options: {}, fresh: [1, 2, 12, 13] },
    first: { sql, mode: "error", options: {}, fresh: [12, 13] },
  };
  const child = fork(new URL("dying-save.js", import.meta.url), [root, JSON.stringify(saves)], { execArgv: [] });
  const exited = once(child, "exit");
  const [steps] = await Promise.race([once(child, "message"), exited]);
  child.kill("SIGKILL");
  assert.deepEqual(await exited, [null, "SIGKILL"]);
  for (const [name, { old, fresh }] of Object.entries(saves)) {
    const outcomes = [];
    for (let step = 0; step <= steps[name]; step++) {
      const path = join(root, `${name}-${step}`);
      const ids = await idsIn(path).catch((error) => assert.match(error.message, /PATH_NOT_FOUND/));
      const isNew = ids?.includes(12) ?? false;
      assert.deepEqual(ids, isNew ? fresh : old && [1, 2], path);
      outcomes.push(isNew);
      for (const part of old ? ["k=2", "*/part-*"] : []) {
        assert.deepEqual(await idsIn(join(path, part)), part === "k=2" ? ids.filter((id) => id % 10 === 2) : ids, path);
      }
      await save(path, ids === undefined ? "error" : "append", [24]);
      assert.deepEqual(await idsIn(path), [...(ids ?? []), 24], path);
      const files = tree(path).filter((entry) => !/^k=\d$/.test(entry));
      assert.deepEqual([files.length, files[0]], [(ids?.length ?? 0) + 2, "_SUCCESS"], `${path}: ${files}`);
    }
    assert.match(outcomes.map(Number).join(""), /^0{6,}1{4,}$/, name);
  }
});

it("changes nothing if it rejects, and resolves if it has committed, at whatever step it is disturbed", async (t) => {
  const warnings = t.mock.method(process, "emitWarning", () => {});
  for (const trouble of ["abort", "disk"]) {
    const outcomes = new Set();
    for (let step = 0, calls = 1; step < calls; step++) {
      const path = newPath();
      await saveTwo(path, "error", 0);
      const [before, controller] = [tree(path), new AbortController()];
      calls = 0;
      const restore = intercept(t, () => {
        if (calls++ !== step) return;
        if (trouble === "abort") controller.abort();
        else throw Object.assign(new Error("The disk failed"), { code: "EIO", errno: -5 });
      });
      const saved = saveTwo(path, "overwrite", 10, { signal: controller.signal });
      const outcome = await saved.catch((error) => error.name);
      restore();
      calls = Math.max(calls, outcome === 2 ? 0 : step + 2);
      outcomes.add(outcome);
      if (outcome !== 2) assert.deepEqual(tree(path), before);
      assert.deepEqual(await idsIn(path), outcome === 2 ? [10, 11] : [0, 1]);
    }
    assert.deepEqual([...outcomes], [trouble === "abort" ? "AbortError" : "ExecutionError", 2]);
  }
  assert.match(warnings.mock.calls[0].arguments[0], /has committed, but could not tidy up/);
});

it("resolves though onProgress throws after the commit", async () => {
  const path = newPath();
  const onProgress = () => assert.equal(existsSync(join(path, "_SUCCESS")), false);
  assert.equal(await saveTwo(path, "error", 0, { onProgress }), 2);
});

it("lets one of several saves win whole, and keeps every append", async () => {
  const firsts = [10, 20, 30, 40];
  for (const mode of ["overwrite", "error", "ignore", "append"]) {
    for (let round = 0; round < 4; round++) {
      const path = newPath();
      const results = await Promise.allSettled(firsts.map((first) => saveTwo(path, mode, first)));
      for (const { reason } of results) if (reason) assert.match(`${mode} ${reason.message}`, /^error .PATH_ALREADY/);
      const winners = firsts.filter((_, i) => results[i].value === 2);
      assert.equal(winners.length, mode === "error" || mode === "ignore" ? 1 : 4);
      const ids = await idsIn(path);
      const kept = mode === "overwrite" ? [ids[0] - (ids[0] % 10)] : winners;
      assert.deepEqual(
        ids,
        kept.flatMap((first) => [first, first + 1]),
      );
      assert.equal(tree(path).length, ids.length + 1);
    }
  }
});

it("takes over from a commit that has stalled, which then fails and harms nothing", async (t) => {
  for (const stallsAt of ["part-00000", "part-00001", "committed"]) {
    const path = newPath();
    await saveTwo(path, "error", 0);
    const restore = intercept(t, async (name, [, to]) => {
      if (name !== "rename" || !to.includes(stallsAt)) return;
      restore();
      utimesSync(
        join(
          path,
          readdirSync(path).find((entry) => entry.startsWith("_commit")),
        ),
        0,
        0,
      );
      await saveTwo(path, "append", 20);
    });
    await assert.rejects(saveTwo(path, "overwrite", 10), { message: /Another save took over/, file: path });
    assert.deepEqual([await idsIn(path), tree(path).length], [[0, 1, 20, 21], 5]);
  }
});

it("lists again when a save commits in the middle of a listing", async (t) => {
  const path = newPath();
  await save(path, "error", [1, 2]);
  const overwriteMidway = async (_, [folder]) => {
    if (!folder.endsWith("k=2")) return;
    restore();
    await save(path, "overwrite", [11, 12]);
  };
  const restore = intercept(t, overwriteMidway, ["readdir"]);
  assert.deepEqual(await idsIn(path), [11, 12]);
});

it("keeps a file that it fails to replace, and makes no folder that it does not fill", async () => {
  const failing = spark.read.schema("id int").csv(fileOf("bad"));
  const [file, root] = [fileOf("7"), folderOf({})];
  await assert.rejects(failing.write.mode("overwrite").csv(file), /line 1/);
  assert.deepEqual([await idsIn(file), tree(join(file, ".."))], [[7], ["data.csv"]]);
  await assert.rejects(failing.write.csv(join(root, "a/b/c")), /line 1/);
  assert.deepEqual(tree(root), []);
});

it("neither writes through a link that it would delete, nor follows a journal out of its folder", async () => {
  const [path, elsewhere] = [folderOf({}), folderOf({ "a.csv": "1" })];
  symlinkSync(elsewhere, join(path, "k=1"));
  await assert.rejects(save(path, "overwrite", [11]), /k=1 is a file or a link/);
  await save(path, "overwrite", [12]);
  assert.deepEqual([await idsIn(path), tree(elsewhere)], [[12], ["a.csv"]]);
  const marker = `_commit-${"0".repeat(36)}-00000000-1`;
  const damaged = folderOf({ [`out/${marker}/committed`]: "", "out/a.csv": "1", "mine.csv": "2" });
  const [out, file] = [join(damaged, "out"), join(damaged, "out", marker, "changes")];
  writeFileSync(file, JSON.stringify({ added: [], addedFolders: [], replaced: ["../mine.csv"], replacedFolders: [] }));
  utimesSync(join(out, marker), 0, 0);
  await assert.rejects(idsIn(out), { code: "ERR_CORRUPT_DATA", file });
  await assert.rejects(saveTwo(out, "append", 0), { code: "ERR_CORRUPT_DATA", file });
  assert.ok(existsSync(join(damaged, "mine.csv")));
});
