// A statement's properties, checked and sorted by where they are kept: the catalog, the HBase table, or its families.
import { FOREVER } from "../../cells/cells.js";
import { addFields, UnsupportedError } from "../../common/errors.js";
import { nearest } from "../../common/nearest.js";
import type { Property } from "../sql/ddl-tree.js";
import type { Token } from "../sql/tokens.js";

/** A shared index is a local one, or a view's: it has no HBase table of its own. */
export type Target = "table" | "view" | "mapped view" | "index" | "shared index";
export type Attributes = Record<string, string | null>;
type Value = boolean | bigint | string | null;

export interface Properties {
  /** Phoenix's own, by name. */
  readonly phoenix: Readonly<Record<string, Value | undefined>>;
  readonly table: Attributes;
  readonly allFamilies: Attributes;
  readonly byFamily: ReadonlyMap<string, Attributes>;
}

interface Kind {
  /** Ends "... must be". */
  readonly wanted: string;
  parse(token: Token): Value | undefined;
}

const LONGEST = 2n ** 63n - 1n;
const LARGEST_INT = 2n ** 31n - 1n;

const isWord = ({ kind, text }: Token, word: string): boolean => kind === "word" && text === word;
const flag: Kind = {
  wanted: "true or false",
  parse: (token) => (isWord(token, "TRUE") ? true : isWord(token, "FALSE") ? false : undefined),
};
const text: Kind = { wanted: "text", parse: (token) => (isWord(token, "NULL") ? undefined : token.text || undefined) };
const whole = (least = 0n, most = LONGEST): Kind => ({
  wanted: most === LONGEST ? "a whole number" : `a whole number from ${least} to ${most}`,
  parse({ kind, text }) {
    const number = kind === "number" && /^\d+$/.test(text) ? BigInt(text) : undefined;
    return number !== undefined && number >= least && number <= most ? number : undefined;
  },
});
const either = (kind: Kind, words: Record<string, Value>): Kind => ({
  wanted: [kind.wanted, ...Object.keys(words)].join(", or "),
  parse: (token) =>
    Object.hasOwn(words, token.text.toUpperCase()) ? words[token.text.toUpperCase()] : kind.parse(token),
});
/** HBase reads a number or a flag from text too. A value that it cannot read would keep the regions from opening. */
const matching = (wanted: string, pattern = new RegExp(`^(${wanted.replace(/,? or |, /g, "|")})$`, "i")): Kind => ({
  wanted,
  parse: (token) => (pattern.test(token.text) ? attributeOf(token) : undefined),
});
const count = matching("a whole number", /^\d{1,9}$/);
const positive: Kind = {
  wanted: `a whole number above 0, up to ${LARGEST_INT}`,
  parse: (token) =>
    whole(1n, LARGEST_INT)
      .parse({ ...token, kind: "number" })
      ?.toString(),
};
const size = matching("a whole number", /^\d{1,18}$/);
const trueOrFalse = matching("true or false");

interface Rule {
  readonly kind: Kind;
  readonly created: readonly Target[];
  readonly altered?: readonly Target[];
  /** The minor version of Phoenix 5 that brought it. */
  readonly since?: number;
}

const TABLE = ["table"] as const;
const INDEXES = ["index", "shared index"] as const;
const VIEWS = ["view", "mapped view"] as const;
const ofTables = (kind: Kind, ...created: Target[]): Rule => ({ kind, created: ["table", ...created], altered: TABLE });
const ofViewsToo = (kind: Kind, since?: number): Rule => ({
  ...{ kind, since },
  created: ["table", ...VIEWS],
  altered: ["table", ...VIEWS],
});

/** Where the driver would take one and do nothing with it, it is not allowed here. */
const PHOENIX: Readonly<Record<string, Rule>> = {
  SALT_BUCKETS: { kind: whole(0n, 256n), created: ["table", "index"] },
  DEFAULT_COLUMN_FAMILY: { kind: text, created: TABLE },
  COLUMN_ENCODED_BYTES: ofTables(either(whole(0n, 4n), { NONE: 0n }), ...INDEXES),
  ENCODING_SCHEME: { ...ofTables(text), since: 2 },
  IMMUTABLE_STORAGE_SCHEME: ofTables(text, ...INDEXES),
  IMMUTABLE_ROWS: ofTables(flag, "mapped view"),
  MULTI_TENANT: ofTables(flag, "mapped view"),
  DISABLE_WAL: ofTables(flag, ...VIEWS, ...INDEXES),
  STORE_NULLS: ofTables(flag, "mapped view", ...INDEXES),
  TRANSACTIONAL: ofTables(flag),
  APPEND_ONLY_SCHEMA: ofTables(flag),
  GUIDE_POSTS_WIDTH: ofTables(either(whole(), { NULL: null })),
  UPDATE_CACHE_FREQUENCY: ofViewsToo(either(whole(), { ALWAYS: 0n, NEVER: LONGEST })),
  USE_STATS_FOR_PARALLELIZATION: { ...ofViewsToo(flag), created: ["table", ...VIEWS, ...INDEXES] },
  CHANGE_DETECTION_ENABLED: ofViewsToo(flag),
  SCHEMA_VERSION: ofViewsToo(text, 2),
  STREAMING_TOPIC_NAME: ofViewsToo(text, 2),
  IS_STRICT_TTL: ofViewsToo(flag, 3),
};

const UNSUPPORTED = ["TRANSACTION_PROVIDER", "AUTO_PARTITION_SEQ", "PHOENIX_TTL", "PHYSICAL_TABLE_NAME", "SPLITS_FILE"];
const UNSUPPORTED_ON_INDEX = ["CONSISTENCY", "INDEX_STATE"];

/** With the value that a family has unless it is told otherwise. */
export const FAMILY_PROPERTIES: Readonly<Record<string, { readonly kind: Kind; readonly usual: string }>> = {
  TTL: { kind: positive, usual: String(FOREVER) },
  KEEP_DELETED_CELLS: { kind: matching("true, false or TTL"), usual: "FALSE" },
  REPLICATION_SCOPE: { kind: matching("0 or 1"), usual: "0" },
  VERSIONS: { kind: positive, usual: "1" },
  MIN_VERSIONS: { kind: count, usual: "0" },
  BLOCKSIZE: { kind: positive, usual: "65536" },
  BLOCKCACHE: { kind: trueOrFalse, usual: "true" },
  IN_MEMORY: { kind: trueOrFalse, usual: "false" },
  BLOOMFILTER: { kind: matching("NONE, ROW, ROWCOL or ROWPREFIX_FIXED_LENGTH"), usual: "ROW" },
  COMPRESSION: { kind: matching("NONE, GZ, SNAPPY, LZ4, ZSTD, LZO, BZIP2 or BROTLI"), usual: "NONE" },
  DATA_BLOCK_ENCODING: { kind: matching("NONE, PREFIX, DIFF, FAST_DIFF or ROW_INDEX_V1"), usual: "FAST_DIFF" },
  INDEX_BLOCK_ENCODING: { kind: matching("NONE"), usual: "NONE" },
};

/** They are the same in all of a table's families, and in its indexes. */
export const SYNCED = ["TTL", "KEEP_DELETED_CELLS", "REPLICATION_SCOPE"];

const TABLE_ATTRIBUTES: Readonly<Record<string, Kind>> = {
  MAX_FILESIZE: size,
  MEMSTORE_FLUSHSIZE: size,
  REGION_REPLICATION: positive,
  PRIORITY: count,
  DURABILITY: matching("USE_DEFAULT, SKIP_WAL, ASYNC_WAL, SYNC_WAL or FSYNC_WAL"),
  ...Object.fromEntries(
    ["READONLY", "COMPACTION_ENABLED", "NORMALIZATION_ENABLED", "SPLIT_ENABLED", "MERGE_ENABLED"].map((name) => [
      name,
      trueOrFalse,
    ]),
  ),
};

const has = (table: object, name: string): boolean => Object.hasOwn(table, name);

function attributeOf(token: Token): string | null {
  const value = flag.parse(token);
  return isWord(token, "NULL") ? null : String(value ?? token.text);
}

export interface PropertyUse {
  readonly target: Target;
  readonly action: "created" | "altered";
  /** Of Phoenix 5. */
  readonly minor: number;
  /** Those that a property may name. */
  readonly families: readonly string[];
  /** A local index has families of its own, though no table. */
  readonly local?: boolean;
}

export function sortProperties(properties: readonly Property[], use: PropertyUse): Properties {
  const phoenix: Record<string, Value> = {};
  const table: Attributes = {};
  const allFamilies: Attributes = {};
  const byFamily = new Map<string, Attributes>();
  for (const property of properties) {
    const { family, name } = property;
    const problem = problemOf(property, use);
    if (problem !== undefined) throw addFields(property.place.error(problem), { option: name });
    if (has(PHOENIX, name)) phoenix[name] = checkedValue(property, PHOENIX[name].kind);
    else if (family !== undefined) byFamily.set(family, { ...byFamily.get(family), [name]: attribute(property, use) });
    else (has(FAMILY_PROPERTIES, name) ? allFamilies : table)[name] = attribute(property, use);
  }
  return { phoenix, table, allFamilies, byFamily };
}

function problemOf({ family, name }: Property, { target, action, minor, families, local }: PropertyUse) {
  const isIndex = target.endsWith("index");
  if (UNSUPPORTED.includes(name) || (isIndex && UNSUPPORTED_ON_INDEX.includes(name))) {
    throw new UnsupportedError(`The property ${name} is not supported. Set it through Phoenix's JDBC driver.`, {
      option: name,
    });
  }
  const isOfFamily = has(FAMILY_PROPERTIES, name);
  if (family !== undefined) {
    if (has(PHOENIX, name) || SYNCED.includes(name) || (action === "altered" && !isOfFamily)) {
      return `${name} cannot be set for one family`;
    }
    if (!families.includes(family)) return `No column here is in the family ${family}, whose ${name} is set`;
  }
  const refusal = `${name} cannot be ${action === "created" ? "set" : "changed"} on ${isIndex ? "this index" : `a ${target}`}`;
  if (has(PHOENIX, name)) {
    const rule = PHOENIX[name];
    if (minor < (rule.since ?? 0)) return `${name} needs Phoenix 5.${rule.since}`;
    return rule[action]?.includes(target) ? undefined : refusal;
  }
  if (isIndex && (SYNCED.includes(name) || (minor >= 3 && name === MAX_LOOKBACK))) {
    return `An index takes its ${name} from its table`;
  }
  if (target !== "table" && target !== "index" && !(local && isOfFamily)) return refusal;
  // HBase keeps any attribute, so a misspelt one would do nothing, in silence.
  const known = [PHOENIX, FAMILY_PROPERTIES, TABLE_ATTRIBUTES].flatMap(Object.keys);
  const meant = known.includes(name) || name.length < 4 ? undefined : nearest(name, known);
  return meant && `Unknown property ${name}. Did you mean ${meant}? It is`;
}

export const MAX_LOOKBACK = "phoenix.max.lookback.age.seconds";

function attribute(property: Property, { minor }: PropertyUse): string | null {
  const { name, value } = property;
  if (name === "TTL" && minor >= 3) {
    const kind = either(whole(1n, LARGEST_INT), {
      NONE: BigInt(FOREVER),
      FOREVER: BigInt(FOREVER),
      0: BigInt(FOREVER),
    });
    return String(checkedValue(property, kind));
  }
  if (has(FAMILY_PROPERTIES, name)) return checkedValue(property, FAMILY_PROPERTIES[name].kind) as string;
  if (!has(TABLE_ATTRIBUTES, name) || isWord(value, "NULL")) return attributeOf(value);
  return checkedValue(property, TABLE_ATTRIBUTES[name]) as string;
}

function checkedValue({ name, value, place }: Property, kind: Kind): Value {
  const parsed = kind.parse(value);
  if (parsed === undefined) throw addFields(place.error(`${name} must be ${kind.wanted}`), { option: name });
  return parsed;
}

export function wholeProperty(property: Property, most = LONGEST): bigint {
  return checkedValue(property, whole(0n, most)) as bigint;
}
