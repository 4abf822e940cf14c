import { toBlob } from "../task.js";

const ITEMS_HELD = 200_000;

/** The same in every process: FNV-1a, with its high bits folded down. */
export function partitionOf(keyText: string, partitions: number): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < keyText.length; i++) hash = Math.imul(hash ^ keyText.charCodeAt(i), 0x01000193);
  return ((hash ^ (hash >>> 15)) >>> 0) % partitions;
}

/** A blob for a `shuffle` dataset. */
export function addressed(partition: number, blob: Uint8Array): Uint8Array {
  const address = Buffer.alloc(8);
  address.writeUInt32BE(partition, 4);
  return Buffer.concat([address, blob]);
}

/** Gathers items into a blob for each partition. */
export class Router {
  private readonly buckets = new Map<number, unknown[]>();
  private held = 0;

  constructor(private readonly partitions: number) {}

  get isFull(): boolean {
    return this.held >= ITEMS_HELD;
  }

  add(keyText: string, item: unknown): void {
    const partition = partitionOf(keyText, this.partitions);
    const bucket = this.buckets.get(partition);
    if (bucket) bucket.push(item);
    else this.buckets.set(partition, [item]);
    this.held++;
  }

  *flush(): Generator<Uint8Array> {
    for (const [partition, items] of this.buckets) yield addressed(partition, toBlob(items));
    this.buckets.clear();
    this.held = 0;
  }
}
