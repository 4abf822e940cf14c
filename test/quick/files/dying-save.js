// A program that saves again and again, each time to its own folder, and freezes each save one call to the file system
// later than the last. Its parent then kills it, which leaves a folder for every step at which a save can die.
import { AsyncLocalStorage } from "node:async_hooks";
import fs from "node:fs/promises";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { SparkSession } from "phoenix-frames";

const [root, saves] = [process.argv[2], JSON.parse(process.argv[3])];
const spark = SparkSession.builder().master("local[1]").create();
const current = new AsyncLocalStorage();
const { cp } = fs;

for (const name of ["mkdir", "rename", "rm", "rmdir", "unlink", "writeFile"]) {
  const call = fs[name];
  fs[name] = (...args) => {
    const save = current.getStore();
    return save === undefined || save.callsLeft-- > 0 ? call(...args) : new Promise(() => save.freeze());
  };
}
syncBuiltinESMExports();

const steps = {};
for (const [name, { sql, mode, options, old }] of Object.entries(saves)) {
  for (let step = 0; steps[name] === undefined; step++) {
    const path = join(root, `${name}-${step}`);
    if (old) await cp(old, path, { recursive: true });
    await new Promise((freeze, reject) => {
      const writer = spark.sql(sql).write.mode(mode).options(options).partitionBy("k");
      const saved = current.run({ callsLeft: step, freeze }, () => writer.csv(path));
      saved.then(() => Object.assign(steps, { [name]: step })).then(freeze, reject);
    });
  }
}
process.send(steps);
process.on("message", () => {});
