// Columns from their definitions: which are in the key, and where the others are kept.
import { utf8 } from "../../common/bytes.js";
import { didYouMean } from "../../common/nearest.js";
import { encodeQualifier, FIRST_QUALIFIER } from "../qualifiers.js";
import type { ColumnDefinition, KeyDefinition } from "../sql/ddl-tree.js";
import { catalogText } from "../sql/defaults.js";
import type { PhoenixColumn, PhoenixTable } from "../table.js";

export interface DefinedColumn {
  readonly column: PhoenixColumn;
  readonly definition: ColumnDefinition;
}

type Layout = Pick<PhoenixTable, "saltBuckets" | "singleCell" | "encodedBytes" | "defaultFamily"> & {
  readonly appendOnly: boolean;
};

/** Hands out the qualifiers of an HBase table's columns. Its views draw on its counters. */
export class Qualifiers {
  /** The counters to store, each the next free number. */
  readonly changed: Map<string, number>;

  /** @param given counters that a statement sets */
  constructor(
    readonly layout: Layout,
    private readonly stored: ReadonlyMap<string, number> = new Map(),
    given: ReadonlyMap<string, number> = new Map(),
  ) {
    this.changed = new Map(layout.encodedBytes > 0 ? given : []);
  }

  /** Single-cell storage numbers each family by itself. */
  counterOf(family: string): string {
    return this.layout.singleCell ? family : this.layout.defaultFamily;
  }

  /** `position` is the column's among all of its table's. */
  next({ name, place, qualifier }: ColumnDefinition, family: string, position: number): Uint8Array {
    const { encodedBytes, saltBuckets, appendOnly } = this.layout;
    if (encodedBytes === 0) return utf8(name);
    const counter = this.counterOf(family);
    const free = this.changed.get(counter) ?? this.stored.get(counter) ?? FIRST_QUALIFIER;
    const number = qualifier ?? (appendOnly ? FIRST_QUALIFIER + position + (saltBuckets > 0 ? 1 : 0) : free);
    if (number >= Math.min(256 ** encodedBytes, 2 ** 31)) {
      throw place.error(`COLUMN_ENCODED_BYTES=${encodedBytes} has no qualifier left for the column ${name}`);
    }
    if (!appendOnly || qualifier !== undefined) this.changed.set(counter, Math.max(number + 1, free));
    return encodeQualifier(number, encodedBytes);
  }
}

interface Definitions {
  readonly columns: readonly ColumnDefinition[];
  readonly key: readonly KeyDefinition[];
  /** They come from ALTER, which leaves even one key column nullable. */
  readonly added?: boolean;
}

/** The new columns, which follow `existing`. */
export function defineColumns(
  { columns, key: keyParts, added }: Definitions,
  qualifiers: Qualifiers,
  existing: readonly PhoenixColumn[] = [],
): DefinedColumn[] {
  const { defaultFamily } = qualifiers.layout;
  const seen = new Set(existing.map(({ name, cell }) => `${cell?.family ?? defaultFamily}\0${name}`));
  const bare = columns.flatMap(({ family, name }) => (family === undefined ? name : []));
  return columns.map((definition, i) => {
    const { place, name, type, family = defaultFamily } = definition;
    // A cell of a named family may have the name of a key column.
    const isNamesake = definition.family !== undefined && definition.key === undefined && bare.includes(name);
    const key = isNamesake ? undefined : keyParts.find((part) => part.name === name);
    if (key !== undefined && definition.family !== undefined) throw place.error("A key column has no family");
    if (seen.has(`${family}\0${name}`)) throw place.error(`Column ${name} is declared twice`);
    seen.add(`${family}\0${name}`);
    const text = definition.defaultValue && catalogText(definition.defaultValue);
    const column: PhoenixColumn = {
      name,
      type,
      nullable: definition.nullable ?? !(key !== undefined && keyParts.length === 1 && !added),
      descending: key?.descending ?? false,
      ...(text !== undefined && text !== " null " && text !== "''" && { defaultValue: text }),
      ...(key?.rowTimestamp && { rowTimestamp: true }),
      ...(!key && { cell: { family, qualifier: qualifiers.next(definition, family, existing.length + i) } }),
    };
    return { column, definition };
  });
}

/** Where the key's parts are among `columns`. */
export function keyPositions(columns: readonly PhoenixColumn[], key: readonly KeyDefinition[]): number[] {
  return key.map(({ name, place }, i) => {
    const position = columns.findIndex((column) => column.name === name && column.cell === undefined);
    const names = columns.map((column) => column.name);
    if (position < 0) throw place.error(`Unknown column ${name}.${didYouMean(name, names)} It is`);
    if (columns.slice(0, position).filter((column) => column.cell === undefined).length !== i) {
      throw place.error("The key must list each of its columns once, in the order of their declaration");
    }
    if (i < key.length - 1 && onlyEndsKey(columns[position])) {
      throw place.error("A VARBINARY or an array may only end the key");
    }
    return position;
  });
}

export function onlyEndsKey({ type }: Pick<PhoenixColumn, "type">): boolean {
  return type.array || type.name === "VARBINARY";
}

/** Those that hold a table's columns, in order, or else that of its empty cell. */
export function familiesOf(columns: readonly PhoenixColumn[], defaultFamily: string): string[] {
  const families = new Set(columns.flatMap(({ cell }) => cell?.family ?? []));
  return families.size > 0 ? [...families] : [defaultFamily];
}
