import type { OpenFile, Tuning } from "./storage.js";

/**
 * A file from its start to its end, in pieces that the caller may keep. Requests start at the size of a piece and
 * double, so that a reader who stops early has read little; after the first few, one is made ahead.
 */
export async function* readThrough(file: OpenFile, tuning: Tuning, pieceBytes: number): AsyncGenerator<Buffer> {
  const request = async (offset: number, size: number): Promise<Buffer> => {
    const bytes = Buffer.allocUnsafe(Math.min(size, Math.max(file.size - offset, 0) || pieceBytes));
    return bytes.subarray(0, await file.read(offset, bytes));
  };
  let ahead: Promise<Buffer> | undefined;
  try {
    for (let [offset, size] = [0, pieceBytes]; ; ) {
      const bytes = await (ahead ?? request(offset, size));
      if (bytes.length === 0) return;
      offset += bytes.length;
      size = Math.max(Math.min(2 * size, tuning.requestBytes), pieceBytes);
      ahead = offset >= 3 * pieceBytes && offset < file.size ? request(offset, size) : undefined;
      ahead?.catch(() => {});
      for (let at = 0; at < bytes.length; at += pieceBytes) yield bytes.subarray(at, at + pieceBytes);
      if (offset === file.size) return;
    }
  } finally {
    await ahead?.catch(() => {});
  }
}
