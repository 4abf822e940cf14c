// The `predicate` of phoenix-spark's calls is Phoenix's SQL. Where that differs from Spark's, it is put into Spark's.
import { UnsupportedError } from "../../common/errors.js";
import { wholeCondition } from "./parse-statement.js";
import { Parser } from "./parser.js";
import type { Term } from "./tree.js";

const PIECES = [
  /'(?:\\[\s\S]|''|[^'\\])*'/,
  /"(?:[^"]|"")*"/,
  /--.*|\/\*[\s\S]*?\*\//,
  /\/|\|\|/,
  /\b(?:TO_|CURRENT_|AS\s+)(?:DATE|TIME)\b|\b(?:DATE|TIME)(?=\s*')/,
];
const DIFFERENCES = new RegExp(PIECES.map(({ source }) => source).join("|"), "gi");
const REFUSED = new Map([
  ["/", "Division in a predicate is not supported, since Phoenix's is not Spark's. Use filter()."],
  ["||", "|| in a predicate is not supported, since Phoenix's skips nulls and Spark's does not. Use concat_ws."],
  ["''", "An empty string in a predicate is not supported, since Phoenix takes it for null. Use IS NULL."],
]);

export function parsePhoenixPredicate(text: string): Term {
  const parser = new Parser(text.replace(DIFFERENCES, inSparksSql));
  parser.columnsInAnyFamily = true;
  return wholeCondition(parser);
}

function inSparksSql(piece: string): string {
  if (REFUSED.has(piece)) throw new UnsupportedError(REFUSED.get(piece) as string);
  if (piece[0] === '"') return `\`${piece.slice(1, -1).replaceAll('""', '"').replaceAll("`", "``")}\``;
  if (piece[0] === "'") {
    // A backslash that starts no escape of Phoenix's stays.
    return piece.replace(/\\(.)/gs, (pair, next) =>
      next === "f" ? "\f" : /[nrtb"'\\_%]/.test(next) ? pair : `\\${pair}`,
    );
  }
  // Phoenix's DATE and TIME hold a whole instant, as only Spark's TIMESTAMP does.
  return /^\w/.test(piece) ? piece.replace(/(DATE|TIME)$/i, "TIMESTAMP") : piece;
}
