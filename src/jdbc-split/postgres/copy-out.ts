// Streams a query's rows into column batches by a binary COPY, which makes no string or object for a value.
import type pg from "pg";
import { VectorBuilder } from "../../columnar/builder.js";
import type { Field } from "../../columnar/types.js";
import type { Batch } from "../../columnar/vector.js";
import { ValueError } from "../../common/errors.js";
import { type Decoder, decodeField, decoderFor } from "./decode.js";
import type { Session } from "./session.js";

const BATCH_BYTES = 2 << 20;
/** The stream's signature and flags. The length of an extension follows. */
const HEADER_BYTES = 15;

export async function* copyOut(session: Session, select: string, fields: readonly Field[]): AsyncGenerator<Batch> {
  const copy = new CopyOut(`COPY (${select}) TO STDOUT (FORMAT binary)`, fields, session);
  session.client.query(copy);
  for (let batch = await session.wait(copy.next()); batch !== undefined; batch = await session.wait(copy.next())) {
    yield batch;
  }
}

/** `pg` calls the `handle` methods. The socket is paused while a batch waits to be taken. */
class CopyOut implements pg.Submittable {
  private readonly builders: readonly VectorBuilder[];
  private readonly decoders: readonly Decoder[];
  private readonly batches: Batch[] = [];
  private rows = 0;
  private bytes = 0;
  private started = false;
  private ended = false;
  private error: unknown;
  private wake = (): void => {};

  constructor(
    private readonly text: string,
    private readonly fields: readonly Field[],
    private readonly session: Session,
  ) {
    this.builders = fields.map(({ type }) => new VectorBuilder(type));
    this.decoders = fields.map(({ type }) => decoderFor(type));
  }

  async next(): Promise<Batch | undefined> {
    if (this.batches.length <= 1) this.session.socket.resume();
    while (this.batches.length === 0 && !this.ended) await new Promise<void>((resolve) => (this.wake = resolve));
    if (this.error !== undefined) throw this.error;
    return this.batches.shift();
  }

  /** By the extended protocol, in which the text cannot be more than one statement. */
  submit(connection: pg.Connection): void {
    connection.parse({ name: "", text: this.text, types: [] }, false);
    connection.bind({}, false);
    connection.execute({}, false);
    connection.sync();
  }

  /** A message is one row. The first has the stream's header before it, and the last is a field count of -1. */
  handleCopyData({ chunk }: { chunk: Buffer }): void {
    if (this.ended) return;
    let at = this.started ? 0 : HEADER_BYTES + 4 + chunk.readInt32BE(HEADER_BYTES);
    this.started = true;
    if (at === chunk.length || chunk.readInt16BE(at) < 0) return;
    at += 2;
    let i = 0;
    try {
      for (; i < this.builders.length; i++) at = decodeField(chunk, at, this.decoders[i], this.builders[i]);
    } catch (error) {
      const advice = 'Cast it to text, in a subquery given as "dbtable".';
      const named =
        error instanceof ValueError && `A value of column ${this.fields[i].name} ${error.message}. ${advice}`;
      this.handleError(named ? new ValueError(named, { column: this.fields[i].name }) : error);
      return;
    }
    this.rows++;
    this.bytes += chunk.length;
    if (this.bytes < BATCH_BYTES) return;
    this.session.socket.pause();
    this.finishBatch();
  }

  handleCommandComplete(): void {}

  handleReadyForQuery(): void {
    if (!this.ended && this.rows > 0) this.finishBatch();
    this.ended = true;
    this.wake();
  }

  handleError(error: unknown): void {
    if (!this.ended) this.error = error;
    this.ended = true;
    this.wake();
  }

  private finishBatch(): void {
    this.batches.push({ length: this.rows, columns: this.builders.map((builder) => builder.finish()) });
    this.rows = this.bytes = 0;
    this.wake();
  }
}
