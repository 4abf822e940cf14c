import { AccessDeniedError, CorruptDataError } from "../common/errors.js";
import { MissingFileError, type Storage } from "./storage.js";

/** A file that never changes, but may be moved at any moment, as a compaction moves one to the archive. */
export class MovableFile {
  #place = 0;

  /** `paths` are the places where it may be, in the order in which it passes through them. */
  constructor(
    readonly storage: Storage,
    private readonly paths: readonly string[],
    private readonly signal?: AbortSignal,
  ) {}

  /** Where it was last seen. */
  get location(): string {
    return this.storage.locate(this.paths[this.#place]);
  }

  size(): Promise<number> {
    return this.#follow((path) => this.storage.size(path, this.signal), "");
  }

  /** Fills all of `into`, or fails. */
  async read(offset: number, into: Buffer): Promise<Buffer> {
    const read = (path: string) => this.storage.read(path, offset, into, this.signal);
    const filled = await this.#follow(read, `, wanted at offset ${offset},`);
    if (filled < into.length) {
      throw new CorruptDataError(
        `${this.location} is truncated at or before offset ${offset + filled}: it should have at least ${offset + into.length} bytes.`,
        { file: this.location, offset: offset + filled },
      );
    }
    return into;
  }

  async #follow<T>(call: (path: string) => Promise<T>, purpose: string): Promise<T> {
    let denied: Error | undefined;
    for (let place = this.#place; place < this.paths.length; place++) {
      try {
        const result = await call(this.paths[place]);
        this.#place = Math.max(this.#place, place);
        return result;
      } catch (error) {
        if (error instanceof AccessDeniedError) denied ??= error;
        else if (!(error instanceof MissingFileError)) throw error;
      }
    }
    if (denied) throw denied;
    const [first, ...others] = [...new Set(this.paths)].map((path) => this.storage.locate(path));
    const elsewhere = others.length > 0 ? ` Nor is it at ${others.join(" or ")}.` : "";
    throw new MissingFileError(`The file ${first}${purpose} is missing.${elsewhere}`, { file: first });
  }
}
