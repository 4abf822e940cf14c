// What S3 and HDFS have in common: every call is a request, so nothing is held open, and bytes go up in large parts.
import { ExecutionError } from "../common/errors.js";
import { originOf } from "./paths.js";
import { type NewFile, type OpenFile, Storage, type Tuning } from "./storage.js";

/** One file on its way up. */
export interface Upload {
  /** The size of the next part, unless that is the last. */
  partBytes(): number;
  /** The last part may be empty. */
  send(part: Buffer, isLast: boolean): Promise<void>;
  abandon(): Promise<void>;
}

export abstract class RemoteStorage extends Storage {
  readonly tuning: Tuning = { requestBytes: 8 << 20, gapBytes: 256 << 10, readAhead: 4, parallelCalls: 8 };

  /** @param root within the store, with no slash at either end */
  constructor(
    private readonly origin: string,
    private readonly root: string,
  ) {
    super();
  }

  protected abstract upload(path: string, signal?: AbortSignal): Upload;

  /** The path from the top of the store, with no slash at either end. */
  protected key(path: string): string {
    const inner = path.slice(originOf(path).length).replace(/^\/+|\/+$/g, "");
    return [this.root, inner].filter((part) => part !== "").join("/");
  }

  locate(path: string): string {
    return `${this.origin}/${this.key(path)}`;
  }

  async open(path: string, signal?: AbortSignal): Promise<OpenFile> {
    const status = await this.statFile(path, signal);
    let reads = 0;
    const read = async (offset: number, into: Uint8Array): Promise<number> => {
      const wanted = into.subarray(0, Math.max(status.size - offset, 0));
      if (wanted.length === 0) return 0;
      reads++;
      const filled = await this.read(path, offset, wanted, signal);
      if (filled < wanted.length) throw changed();
      return filled;
    };
    const file = this.locate(path);
    const changed = () => new ExecutionError(`${file} changed while it was read. Run the query again.`, { file });
    const close = async (): Promise<void> => {
      const now = reads === 0 || signal?.aborted ? undefined : await this.stat(path, signal);
      if (now !== undefined && JSON.stringify(now) !== JSON.stringify(status)) throw changed();
    };
    return { ...status, read, close };
  }

  /** One part goes up while the next is filled. */
  async create(path: string, signal?: AbortSignal): Promise<NewFile> {
    const upload = this.upload(path, signal);
    let [pieces, held] = [[] as Buffer[], 0];
    let sending: Promise<void> = Promise.resolve();
    const send = async (length: number, isLast: boolean): Promise<void> => {
      const all = Buffer.concat(pieces);
      [pieces, held] = [[Buffer.from(all.subarray(length))], held - length];
      await sending;
      sending = upload.send(all.subarray(0, length), isLast);
      sending.catch(() => {});
    };
    return {
      async write(bytes) {
        pieces.push(Buffer.from(bytes));
        held += bytes.length;
        while (held > upload.partBytes()) await send(upload.partBytes(), false);
      },
      close: () => send(held, true).then(() => sending),
      async abandon() {
        await sending.catch(() => {});
        await upload.abandon().catch(() => {});
      },
    };
  }

  async write(path: string, content: string | Uint8Array): Promise<boolean> {
    await this.upload(path).send(Buffer.from(content), true);
    return true;
  }
}
