// What servers have said of a table. A later action relies on it at once, and has it checked while its rows are read.
import type { Reuse } from "../cells/live.js";

/** Text that changes whenever a fact may have. */
type Stamp = () => Promise<string>;

export class Facts implements Reuse {
  /** Whether a second action has begun to use them. */
  areReused = false;
  /** For how long after it was checked a fact needs no check. */
  trustMillis = 0;
  private areStale = false;
  private readonly pending = new Set<Promise<void>>();

  /** Reads a fact at its first use, and starts a check at each use by a later action. */
  learn<T>(stamp: Stamp, read: (stamp: string) => Promise<T> | T): () => Promise<T> {
    let value: Promise<T> | undefined;
    let check: () => Promise<void>;
    return () => {
      if (value === undefined) {
        const known = stamp();
        check = this.checker(stamp, known, performance.now());
        value = known.then(read);
        value.catch(() => (value = undefined));
      } else if (this.areReused) this.await(check());
      return value;
    };
  }

  /** Counts it as a change unless `holds` comes true. */
  require(holds: Promise<boolean>): void {
    const note = (held: boolean): void => {
      this.areStale ||= !held;
    };
    this.await(holds.then(note, () => note(false)));
  }

  private await(check: Promise<void>): void {
    this.pending.add(check);
    check.then(() => this.pending.delete(check));
  }

  /**
   * What checks a fact whose stamp was `known` at `since`. A request already on its way may have missed a change that
   * the caller has seen, so those who come meanwhile share the next one. A check that fails counts as a change.
   */
  checker(stamp: Stamp, known: string | Promise<string>, since: number): () => Promise<void> {
    let checkedAt = since;
    let running: Promise<void> | undefined;
    let next: Promise<void> | undefined;
    const run = async (): Promise<void> => {
      const askedAt = performance.now();
      try {
        if ((await stamp()) === (await known)) checkedAt = askedAt;
        else this.areStale = true;
      } catch {
        this.areStale = true;
      }
      running = next;
      next = undefined;
    };
    return () => {
      if (performance.now() - checkedAt < this.trustMillis) return Promise.resolve();
      if (running === undefined) {
        running = run();
        return running;
      }
      next ??= running.then(run);
      return next;
    };
  }

  /** Whether all still hold, once `check` and the checks that uses have started are done. */
  async hold(check: Promise<void>): Promise<boolean> {
    await (this.pending.size === 0 ? check : Promise.all([check, ...this.pending]));
    return !this.areStale;
  }
}
