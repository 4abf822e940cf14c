// The INSERTs that a session has under way. An action waits for those before it, so that it sees their rows.
import { AsyncLocalStorage } from "node:async_hooks";
import { nextOrder } from "../common/job.js";

/** The program itself, or the code that an INSERT calls for its rows. */
interface Scope {
  readonly order: number;
  readonly outer?: Scope;
  /** The INSERTs that were started in it, at any depth, and have not ended. */
  readonly pending: Map<Scope, Promise<unknown>>;
}

export class Inserts {
  private readonly program: Scope = { order: 0, pending: new Map() };
  private readonly current = new AsyncLocalStorage<Scope>();

  start<T>(insert: () => Promise<T>): Promise<T> {
    const around = this.scopes();
    const scope: Scope = { order: nextOrder(), outer: around[0], pending: new Map() };
    let markEnded = (): void => {};
    const ended = new Promise<void>((resolve) => (markEnded = resolve));
    for (const { pending } of around) pending.set(scope, ended);
    const end = (): void => {
      for (const { pending } of around) pending.delete(scope);
      // While it is enabled, every promise of the process is slower.
      if (this.program.pending.size === 0) this.current.disable();
      markEnded();
    };
    try {
      const running = this.current.run(scope, insert);
      running.then(end, end);
      return running;
    } catch (error) {
      end();
      throw error;
    }
  }

  /**
   * Settles when the INSERTs before `order` have ended. What computes the rows of an INSERT stands where that INSERT
   * does, or each would wait for the other.
   */
  async before(order = Number.POSITIVE_INFINITY): Promise<void> {
    const awaited: Promise<unknown>[] = [];
    let limit = order;
    for (const scope of this.scopes()) {
      for (const [insert, ended] of scope.pending) if (insert.order < limit) awaited.push(ended);
      limit = Math.min(limit, scope.order);
    }
    await Promise.all(awaited);
  }

  /** The scopes that the caller is in, from the innermost. A timer or socket may outlive the INSERT that made it. */
  private scopes(): Scope[] {
    const scopes: Scope[] = [];
    for (let scope = this.current.getStore(); scope !== undefined; scope = scope.outer)
      if (this.program.pending.has(scope)) scopes.push(scope);
    return [...scopes, this.program];
  }
}
