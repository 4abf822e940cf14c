// Turns a sequence of small reads into few large ones, made before they are needed.
import { SpareMemory } from "../common/spare-memory.js";
import type { MovableFile } from "./movable-file.js";

export interface Extent {
  readonly offset: number;
  readonly size: number;
}

export interface StoredBytes {
  readonly offset: number;
  readonly bytes: Buffer;
}

interface Request {
  readonly extents: readonly Extent[];
  readonly buffer: Buffer;
  readonly done: Promise<unknown>;
}

const FIRST_REQUEST_BYTES = 128 << 10;
/** This thread's. Only a buffer whose read has ended and whose bytes have been used comes back. */
const readMemory = new SpareMemory(20 << 20);

/**
 * Yields the bytes of ascending extents, a request's worth at a time. They are good until the next is asked for:
 * buffers are reused. Requests start small and double, so that a reader who stops early has read little.
 * About `memoryBytes` are held.
 */
export async function* readExtents(
  file: MovableFile,
  groups: AsyncIterable<readonly Extent[]>,
  memoryBytes: number,
): AsyncGenerator<StoredBytes[]> {
  const { requestBytes, gapBytes, readAhead } = file.storage.tuning;
  const largest = Math.min(requestBytes, Math.floor(memoryBytes / (readAhead + 1)));
  const pending: Request[] = [];

  function* deliver({ extents, buffer }: Request) {
    const first = extents[0].offset;
    yield extents.map(({ offset, size }) => ({
      offset,
      bytes: buffer.subarray(offset - first, offset - first + size),
    }));
    readMemory.add(buffer.buffer as ArrayBuffer);
  }

  for await (const extents of mergeExtents(groups, largest, gapBytes)) {
    const length = endOf(extents[extents.length - 1]) - extents[0].offset;
    const buffer = Buffer.from(readMemory.take(length), 0, length);
    const done = file.read(extents[0].offset, buffer);
    // A failure is raised when its turn comes, or never if the reader leaves first.
    done.catch(() => {});
    pending.push({ extents, buffer, done });
    if (pending.length <= readAhead) continue;
    const oldest = pending.shift() as Request;
    await oldest.done;
    yield* deliver(oldest);
  }
  for (const request of pending) {
    await request.done;
    yield* deliver(request);
  }
}

async function* mergeExtents(
  groups: AsyncIterable<readonly Extent[]>,
  largest: number,
  gapBytes: number,
): AsyncGenerator<Extent[]> {
  let limit = Math.min(FIRST_REQUEST_BYTES, largest);
  let merged: Extent[] = [];
  for await (const group of groups) {
    for (const extent of group) {
      if (merged.length > 0) {
        const gap = extent.offset - endOf(merged[merged.length - 1]);
        if (gap < 0 || gap > gapBytes || endOf(extent) - merged[0].offset > limit) {
          yield merged;
          merged = [];
          limit = Math.min(limit * 2, largest);
        }
      }
      merged.push(extent);
    }
  }
  if (merged.length > 0) yield merged;
}

function endOf({ offset, size }: Extent): number {
  return offset + size;
}
