import assert from "node:assert/strict";
import { it } from "node:test";
import { ALL_KEYS } from "#dist/cells/key-range.js";
import { openSnapshot, planSnapshotScan, windowsBackwards } from "#dist/hfile/index.js";
import { openStoreFile } from "#dist/hfile/snapshot/store-file.js";
import { openStorage } from "#dist/storage/open.js";
import { FIXTURE_ROOT, readCells } from "#test/support/snapshots.js";

it("windows from a region's end hold each of its cells once, through block indexes of several levels", async () => {
  let [mostWindows, mostLevels] = [0, 0];
  for (const name of ["orders", "tagged"]) {
    const snapshot = await openSnapshot({ rootDir: FIXTURE_ROOT, name });
    const families = snapshot.descriptor.families.map((family) => ({ name: Buffer.from(family.name) }));
    const { spec } = await planSnapshotScan(snapshot, { ranges: [ALL_KEYS], families });
    const storage = await openStorage(spec.location);
    const parts = [];
    for (const region of snapshot.regions.toReversed()) {
      for (const file of region.files) {
        mostLevels = Math.max(mostLevels, (await openStoreFile(storage, spec.table, region.name, file)).levels);
      }
      for await (const window of windowsBackwards(spec, region, region, new AbortController().signal)) {
        parts.unshift(await readCells(FIXTURE_ROOT, name, { ranges: [window] }));
      }
    }
    assert.deepEqual(parts.flat(), await readCells(FIXTURE_ROOT, name));
    mostWindows = Math.max(mostWindows, parts.length);
  }
  assert.ok(mostWindows > 3 && mostLevels > 1, `${mostWindows} windows, ${mostLevels} levels`);
});
