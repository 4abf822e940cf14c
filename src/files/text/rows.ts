// From a text file's records to batches: what is done with a bad row, and with a value that can be read two ways.
import { VectorBuilder } from "../../columnar/builder.js";
import type { Field } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { LimitError, UnsupportedError, ValueError } from "../../common/errors.js";
import { at } from "../errors.js";
import type { FileBatch } from "../format.js";
import { AmbiguousValueError, type Conventions, Unsettled } from "./conventions.js";
import type { TextReadOptions } from "./options.js";

/** Characters. It bounds the memory that a quote which is never closed can take. */
export const LONGEST_RECORD = 64 << 20;

/** Characters. After a long record much text is at hand, and its records would take many times its memory. */
export const SPLIT_LENGTH = 1 << 20;

export interface TextRecord<Content> {
  /** Where it starts, from 1. */
  readonly line: number;
  readonly content: Content;
  /** Set if it is malformed; `content` is then what could be made of it. */
  fault?: { readonly column?: number; readonly message: string; readonly option?: string };
  /** The column of a value whose backslashes may or may not be escapes. */
  doubt?: number;
}

export interface Splitter<Content> {
  /** Of the next record. */
  readonly line: number;
  /** Takes whole records from the start of the text, and gives back the rest. With `hasMore`, it stopped early. */
  split(text: string, isLast: boolean): { records: TextRecord<Content>[]; rest: string; hasMore: boolean };
}

export async function* splitRecords<Content>(path: string, texts: AsyncIterable<string>, splitter: Splitter<Content>) {
  let pending = "";
  let wanted = 0;
  function* drain(isLast: boolean): Generator<TextRecord<Content>[]> {
    for (let goesOn = true; goesOn; ) {
      const { records, rest, hasMore } = splitter.split(pending, isLast);
      [pending, goesOn] = [rest, hasMore];
      yield records;
    }
  }
  for await (const text of texts) {
    pending += text;
    if (pending.length < wanted) continue;
    yield* drain(false);
    if (pending.length > LONGEST_RECORD) throw recordTooLong(path, splitter.line);
    // A long record is scanned again only each time that it has doubled.
    wanted = Math.min(2 * pending.length, LONGEST_RECORD);
  }
  yield* drain(true);
}

export function recordTooLong(file: string, line: number): LimitError {
  const message = `${placeOf(file, line)}: The row has over ${LONGEST_RECORD} characters. Is a quote left open?`;
  return new LimitError(message, { file, line });
}

export function placeOf(path: string, line: number, column?: number): string {
  return `${path}, line ${line}${column === undefined ? "" : `, column ${column}`}`;
}

export function faultError(path: string, { line, fault }: TextRecord<unknown>): ValueError {
  return new ValueError(`${placeOf(path, line, fault?.column)}: ${fault?.message}`, {
    file: path,
    line,
    option: fault?.option,
  });
}

export interface TextTable<Content> {
  readonly path: string;
  readonly mode: TextReadOptions["mode"];
  readonly fields: readonly Field[];
  readonly conventions?: Conventions;
  /** One for each field. It throws a ValueError. */
  readonly parsers: readonly ((content: Content) => Value)[];
  /** Where each field is in a row, from 0. */
  readonly positions?: readonly number[];
  /** From the start, each time that it is called. */
  records(): AsyncIterable<readonly TextRecord<Content>[]>;
}

export async function* readRows<Content>(table: TextTable<Content>, columns: readonly number[]) {
  if (table.mode === "permissive" && table.fields.some(({ name }) => name === "_corrupt_record")) {
    throw new UnsupportedError(
      "The column _corrupt_record is not supported. Mode FAILFAST names each bad row's line.",
      { column: "_corrupt_record" },
    );
  }
  for await (const records of table.records()) {
    let batch: FileBatch | undefined;
    while (batch === undefined) {
      try {
        batch = toBatch(table, records, columns);
      } catch (error) {
        if (!(error instanceof Unsettled)) throw error;
        await lookForEvidence(table, table.conventions as Conventions, error);
      }
    }
    yield batch;
  }
}

function toBatch<Content>(
  { path, mode, fields, parsers, positions }: TextTable<Content>,
  records: readonly TextRecord<Content>[],
  columns: readonly number[],
): FileBatch {
  const builders = columns.map((column) => new VectorBuilder(fields[column].type, records.length));
  const values = new Array<Value>(columns.length);
  const lines: number[] = [];
  for (const record of records) {
    let isBad = record.fault !== undefined;
    if (isBad && mode === "failfast") throw faultError(path, record);
    for (let i = 0; i < columns.length; i++) {
      try {
        values[i] = parsers[columns[i]](record.content);
      } catch (error) {
        if (mode === "failfast" || !(error instanceof ValueError) || error instanceof AmbiguousValueError) {
          throw at(placeOf(path, record.line, positions && positions[columns[i]] + 1), error, {
            file: path,
            line: record.line,
            column: fields[columns[i]].name,
          });
        }
        values[i] = null;
        isBad = true;
      }
    }
    if (isBad && mode === "dropmalformed") continue;
    for (let i = 0; i < columns.length; i++) builders[i].append(values[i]);
    lines.push(record.line);
  }
  return {
    length: lines.length,
    columns: builders.map((builder) => builder.finish()),
    lines,
    positions: positions && columns.map((column) => positions[column]),
  };
}

/** Every column is looked at, so that a value does not depend on which columns a query reads. */
async function lookForEvidence<Content>(table: TextTable<Content>, conventions: Conventions, doubt: Unsettled) {
  conventions.stage = "looking";
  for await (const records of table.records()) {
    for (const { content, fault } of records) {
      for (const parse of fault === undefined ? table.parsers : []) {
        try {
          parse(content);
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
        }
      }
    }
    if (!doubt.isSettled()) continue;
    conventions.stage = "reading";
    return;
  }
  conventions.stage = "looked";
}
