import { asBuffer } from "../common/bytes.js";
import type { Predicate } from "./predicate.js";
import type { Field } from "./types.js";
import type { Value } from "./vector.js";

const LISTED_VALUES = 8;

/** A predicate as `explain()` shows it. It is for people: long lists are cut short. */
export function describePredicate(predicate: Predicate, fields: readonly Field[]): string {
  switch (predicate.kind) {
    case "constant":
      return String(predicate.value).toUpperCase();
    case "and":
    case "or": {
      const parts = predicate.children.map((child) => describePredicate(child, fields));
      return `(${parts.join(` ${predicate.kind.toUpperCase()} `)})`;
    }
    case "not":
      if (predicate.child.kind === "isNull") return `${fields[predicate.child.column].name} IS NOT NULL`;
      return `NOT ${describePredicate(predicate.child, fields)}`;
  }
  const { name, type } = fields[predicate.column];
  const literal = (value: Value): string => (type.kind === "decimal" ? String(value) : describeLiteral(value));
  switch (predicate.kind) {
    case "isNull":
      return `${name} IS NULL`;
    case "compare":
      return `${name} ${predicate.op} ${literal(predicate.value)}`;
    case "compareColumns":
      return `${name} ${predicate.op} ${fields[predicate.other].name}`;
    case "in": {
      const more = predicate.values.length - LISTED_VALUES;
      const listed = predicate.values.slice(0, LISTED_VALUES).map(literal);
      return `${name} IN (${listed.join(", ")}${more > 0 ? `, and ${more} more` : ""})`;
    }
    case "like": {
      const parts = predicate.pattern.map((part) =>
        typeof part === "string" ? part : part.text.replace(/[\\%_]/g, "\\$&"),
      );
      return `${name} LIKE ${describeLiteral(parts.join(""))}`;
    }
  }
}

function describeLiteral(value: Value): string {
  if (typeof value === "string") return `'${value.replaceAll("'", "''")}'`;
  if (value instanceof Date) return `'${value.toISOString()}'`;
  return value instanceof Uint8Array ? `X'${asBuffer(value).toString("hex").toUpperCase()}'` : String(value);
}
