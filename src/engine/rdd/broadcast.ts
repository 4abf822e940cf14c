/** A value that RDD functions may use on any master. `sc.broadcast` and `sc.addModule` make one. */
export class Broadcast<T> {
  readonly value: T;
  /** @internal Where `value` was imported from, if it is a module: a `file:` or `node:` URL. */
  readonly module?: string;

  /** @internal */
  constructor(value: T, module?: string) {
    this.value = value;
    this.module = module;
  }
}
