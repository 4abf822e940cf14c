// Prints a module with a table's row type and its zod schema.
import type { PhoenixColumnInfo } from "../index.js";

/** By the start of Phoenix's name for a type, without UNSIGNED_. The first that fits counts. */
const TYPES: readonly (readonly [phoenix: RegExp, typeScript: string, zod: string])[] = [
  [/^(BIGINT|LONG)/, "bigint", "z.bigint()"],
  [/^(TINYINT|SMALLINT|INT)/, "number", "z.int()"],
  // z.number() refuses NaN and the infinities, which these hold.
  [/^(FLOAT|DOUBLE)/, "number", "z.union([z.number(), z.nan(), z.literal([Infinity, -Infinity])])"],
  [/^(DECIMAL|CHAR|VARCHAR)/, "string", "z.string()"],
  [/^BOOLEAN/, "boolean", "z.boolean()"],
  [/^TIMESTAMP/, "Timestamp", "z.instanceof(Timestamp)"],
  [/^(DATE|TIME)/, "Date", "z.date()"],
  [/^(VAR)?BINARY/, "Uint8Array", "z.instanceof(Uint8Array)"],
];

const PROTO = '"__proto__"';

function typesOf({ phoenixType, nullable }: PhoenixColumnInfo): { typeScript: string; zod: string } {
  const name = phoenixType.replace("UNSIGNED_", "");
  let [, typeScript, zod] = TYPES.find(([pattern]) => pattern.test(name)) as (typeof TYPES)[number];
  if (name.endsWith(" ARRAY")) {
    // Only elements of variable width can be null.
    const hasNulls = /^(VAR|DECIMAL)/.test(name);
    typeScript = hasNulls ? `(${typeScript} | null)[]` : `${typeScript}[]`;
    zod = `z.array(${zod}${hasNulls ? ".nullable()" : ""})`;
  }
  return nullable ? { typeScript: `${typeScript} | null`, zod: `${zod}.nullable()` } : { typeScript, zod };
}

export function rowTypeSource(table: string, columns: readonly PhoenixColumnInfo[]): string {
  const words = (table.split(/[.:]/).at(-1) as string).match(/[A-Za-z\d]+/g) ?? [];
  const joined = words.map((word) => word[0].toUpperCase() + word.slice(1).toLowerCase()).join("");
  const name = `${/^[A-Z]/.test(joined) ? "" : "Table"}${joined}Row`;
  const members = columns.map((column) => ({
    ...column,
    ...typesOf(column),
    property: /^[A-Za-z][\w$]*$/.test(column.name) ? column.name : JSON.stringify(column.name),
  }));
  const needsTimestamp = members.some(({ zod }) => zod.includes("Timestamp"));
  return [
    ...(needsTimestamp ? ['import { Timestamp } from "phoenix-frames";'] : []),
    'import { z } from "zod";',
    "",
    `export interface ${name} {`,
    ...members.map(({ property, typeScript, phoenixType }) => `  ${property}: ${typeScript}; // ${phoenixType}`),
    "}",
    "",
    ...schemaLines(name, members),
    "",
  ].join("\n");
}

function schemaLines(name: string, members: readonly { property: string; zod: string }[]): string[] {
  // In an object literal, a plain `__proto__` key would set the prototype.
  const lines = members.map(({ property, zod }) => `  ${property === PROTO ? `[${PROTO}]` : property}: ${zod},`);
  if (!members.some(({ property }) => property === PROTO))
    return [`export const ${name} = z.object({`, ...lines, "});"];
  return [
    "// z.object would drop the key __proto__.",
    "const columns = {",
    ...lines,
    "};",
    "",
    `export const ${name} = z.custom<${name}>((row) => {`,
    "  const values = new Map(Object.entries(row ?? {}));",
    "  return Object.entries(columns).every(([name, column]) => column.safeParse(values.get(name)).success);",
    "});",
  ];
}
