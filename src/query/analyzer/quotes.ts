// Double quotes make a string in Spark's dialect, unless a setting says that they make a name, as in Phoenix's.
import { UnsupportedError } from "../../common/errors.js";
import { parseExpression } from "../sql/parse-statement.js";
import { pointAt } from "../sql/place.js";
import type { Term, TermOf } from "../sql/tree.js";
import type { Site } from "./bind.js";
import { matchesOf } from "./lookup.js";

const warnedSessions = new WeakSet<object>();
const checkedTexts = new WeakMap<object, Set<string>>();

/** The term as the session means it: `expr()` parsed its text before the session was known. */
export function settled(term: Term, site: Site): Term {
  const { settings } = site.context;
  if (settings === undefined) return term;
  const text = term.place?.unsettled;
  if (text !== undefined && (settings.refuse || /["$]/.test(text))) {
    const checked = checkedTexts.get(settings) ?? new Set();
    // For its errors.
    if (!checked.has(text)) parseExpression(text, undefined, settings);
    checkedTexts.set(settings, checked.add(text));
  }
  if (term.kind !== "literal" || term.asNames === undefined) return term;
  const [name, ...more] = term.asNames;
  const column: TermOf<"column"> = { kind: "column", parts: [name], place: term.place };
  if (text !== undefined && settings.doubleQuotedNames) {
    if (more.length === 0) return column;
    throw new UnsupportedError(`In expr(), write AS before an alias in double quotes.${pointAt(term.place)}`);
  }
  if (more.length === 0 && !warnedSessions.has(settings.session) && isColumn(column, site)) {
    warnedSessions.add(settings.session);
    process.emitWarning(
      `"${name}" is a string in Spark's SQL, though a column has that name. For the column, write ` +
        `\`${name}\` or set spark.sql.ansi.doubleQuotedIdentifiers. For the string, write '${name}'.`,
      { code: "PHOENIX_FRAMES_DOUBLE_QUOTES" },
    );
  }
  return term;
}

function isColumn(column: TermOf<"column">, { context, layers }: Site): boolean {
  return matchesOf(context, [...layers, ...context.outer], { ...column, inAnyFamily: true }).length > 0;
}
