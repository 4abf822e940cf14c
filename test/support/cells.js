// Rows of cells held in memory, for tests of what reads them.

import { assembleBatches } from "#dist/cells/assembler.js";
import { containsKey } from "#dist/cells/key-range.js";
import { familiesOf } from "#dist/cells/row-layout.js";
import { toTuples } from "#dist/columnar/rows.js";

/** Bytes from hex, which may hold spaces. */
export const hex = (text) => new Uint8Array(Buffer.from(text.replaceAll(" ", ""), "hex"));

/**
 * A `CellReader` over rows of `{ key, cells: [[family, qualifier, value, timestamp?]] }`, in text or bytes. Each row is
 * a step. Slices lie inside larger buffers, and are wiped once they are settled, as a reader may do.
 */
export function memoryReader(rows, { ranges, families }) {
  const framed = (bytes) => Buffer.concat([Buffer.from("<<<"), Buffer.from(bytes), Buffer.from(">>>")]);
  const order = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
  return async function* (sink) {
    for (const row of rows.toSorted((a, b) => order(a.key, b.key))) {
      const cells = families.flatMap(({ name, qualifiers }, family) =>
        row.cells
          .filter((cell) => order(cell[0], name) === 0 && (qualifiers?.some((q) => order(q, cell[1]) === 0) ?? true))
          .sort((a, b) => order(a[1], b[1]))
          .map(([, qualifier, value, timestamp = 1]) => [family, framed(qualifier), framed(value), timestamp]),
      );
      if (cells.length === 0 || ranges?.some((range) => containsKey(range, Buffer.from(row.key))) === false) continue;
      const key = framed(row.key);
      sink.startRow(key, 3, key.length - 3);
      for (const [family, qualifier, value, timestamp] of cells) {
        sink.cell(family, qualifier, 3, qualifier.length - 3, value, 3, value.length - 3, timestamp);
      }
      sink.endRow();
      sink.settle?.();
      for (const bytes of [key, ...cells.flatMap((cell) => cell.slice(1, 3))]) bytes.fill(0);
      yield;
    }
  };
}

/** The tuples that a layout makes of rows. */
export async function assemble(layout, rows) {
  const tuples = [];
  for await (const batch of assembleBatches(layout, memoryReader(rows, { families: familiesOf(layout) }))) {
    tuples.push(...toTuples(batch));
  }
  return tuples;
}
