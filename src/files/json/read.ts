import { isJsonNull, type Json } from "../../columnar/json.js";
import { type Field, typeName } from "../../columnar/types.js";
import type { Value } from "../../columnar/vector.js";
import { ValueError } from "../../common/errors.js";
import { at } from "../errors.js";
import type { FileBatch } from "../format.js";
import { Conventions } from "../text/conventions.js";
import type { TextReadOptions } from "../text/options.js";
import { type ValueSyntax, valueParser } from "../text/parse-value.js";
import { readRows } from "../text/rows.js";
import { type Members, membersOf, readRecords } from "./records.js";
import { CellBudget, cellsOf } from "./sparseness.js";

interface Syntax extends ValueSyntax {
  readonly budget: CellBudget;
}

/** What a row counts for, in characters, beside its members. */
const ROW_LENGTH = 16;

export function readJson(
  path: string,
  options: TextReadOptions,
  fields: readonly Field[],
  columns: readonly number[],
  signal?: AbortSignal,
): AsyncIterable<FileBatch> {
  const conventions = options.detect || options.locale ? new Conventions(options) : undefined;
  const budget = new CellBudget();
  const parsers = fields.map((field) => memberParser(field, field.name, { ...options, conventions, budget }));
  const widths = columns.map((column) => cellsOf(fields[column].type));
  const width = widths.reduce((sum, each) => sum + each, 0);
  const widest = fields[columns[widths.findIndex((each) => each > width / 2)]]?.name;
  async function* records() {
    for await (const some of readRecords(path, options, signal)) {
      for (const { content } of some) {
        budget.earn(ROW_LENGTH);
        for (const [key, json] of content) budget.earn(key.length + sourceOf(json).length);
      }
      try {
        budget.spend(width * some.length, widest);
      } catch (error) {
        throw at(path, error, { file: path });
      }
      yield some;
    }
  }
  return readRows({ path, mode: options.mode, fields, conventions, parsers, records }, columns);
}

const sourceOf = (json: Json): string =>
  typeof json === "string" ? json : "text" in json ? json.text : (json.source ?? "");

function memberParser(field: Field, name: string, syntax: Syntax): (members: Members) => Value {
  const parse = jsonParser({ ...field, name }, syntax);
  return (members) => parse(members.get(field.name));
}

function jsonParser(field: Field, syntax: Syntax): (json: Json | undefined) => Value {
  const parse = presentParser(field, syntax);
  return (json) => {
    if (json === undefined || isJsonNull(json)) return null;
    const value = parse(json);
    if (value !== undefined) return value;
    throw new ValueError(`Column ${field.name} (${typeName(field.type)}) cannot hold ${sourceOf(json).slice(0, 80)}.`, {
      column: field.name,
    });
  };
}

/** The parser gives undefined for JSON of the wrong kind. */
function presentParser(field: Field, syntax: Syntax): (json: Json) => Value | undefined {
  const { name, type } = field;
  switch (type.kind) {
    case "string":
      return sourceOf;
    case "array": {
      const parse = jsonParser({ ...field, type: type.element }, syntax);
      const width = cellsOf(type.element);
      return (json) => {
        if (!Array.isArray(json)) return undefined;
        syntax.budget.spend(width * json.length, name);
        return json.map(parse);
      };
    }
    case "map": {
      const parseKey = valueParser({ ...field, type: type.key }, syntax);
      const parse = jsonParser({ ...field, type: type.value }, syntax);
      return (json) => {
        const members = membersOf(json);
        const map = members && new Map([...members].map(([key, member]) => [parseKey(key), parse(member)]));
        return map?.has(null) ? undefined : map;
      };
    }
    case "struct": {
      const parsers = type.fields.map((each) => memberParser(each, `${name}.${each.name}`, syntax));
      return (json) => {
        const members = membersOf(json);
        return members && Object.fromEntries(type.fields.map((each, i) => [each.name, parsers[i](members)]));
      };
    }
    default: {
      const parseString = valueParser(field, syntax);
      // A JSON number has a decimal point, whatever the locale.
      const parseToken = valueParser(field, {
        conventions: syntax.conventions && new Conventions({ locale: "en-US" }),
      });
      const takesTokens = type.kind !== "date" && type.kind !== "timestamp" && type.kind !== "binary";
      return (json) => {
        if (typeof json === "string") return parseString(json);
        return takesTokens && "text" in json ? parseToken(json.text) : undefined;
      };
    }
  }
}
