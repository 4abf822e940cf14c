// Reads settings and options by their declarations. No error shows a value, since one may be a secret.
import { ConfigurationError, UnsupportedError } from "../errors.js";
import { didYouMean } from "../nearest.js";
import {
  type Affected,
  type Declaration,
  type Honoured,
  type HonouredName,
  isHonoured,
  isRefused,
  type Parsed,
  type Refused,
  type Table,
  type ValueOf,
} from "./declare.js";

export type Conf = Readonly<Record<string, string>>;

/** A setting's value, or else its default. A setting's name matches in its own letter case only. */
export function setting<T extends Table, Name extends HonouredName<T>>(
  table: T,
  conf: Conf,
  name: Name,
): ValueOf<T[Name]> {
  const declaration = table[name] as Honoured;
  const key = spellings(name, declaration).find((spelling) => conf[spelling] !== undefined);
  return (key === undefined ? declaration.default : parse("Setting", key, declaration, conf[key])) as ValueOf<T[Name]>;
}

/** Call it from the action that is about to do `what`, so that a program that never does so keeps working. */
export function refuseSettings<T extends Table>(table: T, conf: Conf, what: Affected<T>): void {
  for (const [name, declaration] of refusalsOf(table, what)) {
    for (const key of spellings(name, declaration)) {
      if (conf[key] !== undefined) refuse("setting", key, declaration, conf[key], what);
    }
  }
}

/** As `refuseSettings`, for code that asks often, and names that have no aliases. Undefined if `conf` has nothing to refuse. */
export function refuserOf(table: Table, conf: Conf): ((what: string) => void) | undefined {
  const harmful = Object.keys(conf).flatMap((key) => {
    const declaration = Object.hasOwn(table, key) ? table[key] : undefined;
    const isHarmful = declaration && isRefused(declaration) && !declaration.harmless?.test(conf[key].trim());
    return isHarmful ? [[key, declaration] as const] : [];
  });
  if (harmful.length === 0) return undefined;
  const few: Record<string, Refused> = Object.fromEntries(harmful);
  return (what) => refuseSettings(few, conf, what);
}

/**
 * Checks a format's options, whose names match in any letter case; of two spellings, the later wins.
 * A refused option counts where it affects `what`, or everywhere if that is not given.
 */
export function parseOptions<T extends Table>(format: string, table: T, options: Conf, what?: Affected<T>): Parsed<T> {
  const parsed: Record<string, unknown> = {};
  for (const [key, text] of Object.entries(options)) {
    const name = declaredName(table, key);
    if (name === undefined) {
      const hint = didYouMean(
        key,
        Object.keys(table).filter((known) => isHonoured(table[known])),
      );
      throw new ConfigurationError(`Format ${format} has no option "${key}".${hint}`, { option: key });
    }
    const declaration = table[name];
    if (isHonoured(declaration)) parsed[name] = parse("Option", name, declaration, text);
    else if (isRefused(declaration) && (what === undefined || declaration.affects.includes(what))) {
      refuse("option", key, declaration, text, what ?? `format ${format}`);
    }
  }
  for (const [name, declaration] of Object.entries(table)) {
    if (!isHonoured(declaration) || name in parsed) continue;
    if (declaration.required) {
      throw new ConfigurationError(`Format ${format} needs the option "${name}".`, { option: name });
    }
    if (declaration.default !== undefined) parsed[name] = declaration.default;
  }
  return parsed as Parsed<T>;
}

const namesByTable = new WeakMap<Table, Map<string, string>>();

/** The name under which a table declares `key`, whatever the letter case. */
export function declaredName(table: Table, key: string): string | undefined {
  let names = namesByTable.get(table);
  if (names === undefined) {
    const pairs = Object.entries(table).flatMap(([name, declaration]) =>
      spellings(name, declaration).map((spelling) => [spelling.toLowerCase(), name] as const),
    );
    names = new Map(pairs);
    namesByTable.set(table, names);
  }
  const lower = key.toLowerCase();
  const byPrefix = () => [...names].find(([known]) => known.endsWith("*") && lower.startsWith(known.slice(0, -1)));
  return names.get(lower) ?? byPrefix()?.[1];
}

function spellings(name: string, { aliases = [] }: Declaration): string[] {
  return [name, ...aliases];
}

function refusalsOf(table: Table, what: string): [string, Refused][] {
  return Object.entries(table).filter(
    (entry): entry is [string, Refused] => isRefused(entry[1]) && entry[1].affects.includes(what),
  );
}

function parse(kind: "Setting" | "Option", key: string, { type }: Honoured, text: string): unknown {
  const value = type.parse(text);
  if (value !== undefined) return value;
  throw new ConfigurationError(`${kind} "${key}" is wrong: it must be ${type.description}.`, { option: key });
}

function refuse(kind: string, key: string, { from, harmless, wayOut }: Refused, text: string, what: string): void {
  if (harmless?.test(text.trim())) return;
  throw new UnsupportedError(`${from}'s ${kind} "${key}" is not supported for ${what}. ${wayOut}`, { option: key });
}
