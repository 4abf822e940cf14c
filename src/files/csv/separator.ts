// Guesses what separates a file's cells.
import type { Field } from "../../columnar/types.js";
import { ValueError } from "../../common/errors.js";
import { AmbiguousValueError, Conventions } from "../text/conventions.js";
import { valueParser } from "../text/parse-value.js";
import { isNaming, MOST_TITLE_ROWS, type Row, usualWidth } from "./header.js";

const SEPARATORS = [",", "\t", ";", "|"];

export interface Expected {
  readonly fields?: readonly Field[];
  /** The cells will be stored, so not even the comma may win a tie. */
  readonly isLoad?: boolean;
}

/** The one that cuts the most rows alike. Of several that fit the fields, the one whose cells are of their types. */
export function detectSeparator(path: string, sample: (sep: string) => Row[], { fields, isLoad }: Expected): string {
  if (fields?.length === 1) return ",";
  const all = SEPARATORS.map((sep) => ({ sep, rows: sample(sep) }));
  let best = highest(all, ({ sep, rows }) => scoreOf(sep, rows, fields));
  const isTie = best.length > 1 && scoreOf(best[0].sep, best[0].rows, fields) > 0;
  if (!isTie) return best[0].sep;
  if (fields !== undefined && usualWidth(best[0].rows) === fields.length) {
    best = highest(best, ({ rows }) => -countMisfits(rows, fields));
    if (best.length > 1 && (isLoad || best[0].sep !== ",")) {
      const choices = best.map(({ sep }) => JSON.stringify(sep)).join(" or ");
      throw new AmbiguousValueError(
        `${path}: The separator is ambiguous: ${choices} fit the columns equally. Give it in the option "sep".`,
        { file: path, option: "sep" },
      );
    }
  }
  const [first, second = first] = best;
  const inNumbers = first.sep === "," && first.rows.every(({ content }) => !/\D,|,\D/.test(content.join(",")));
  return (inNumbers ? second : first).sep;
}

function highest<Item>(items: readonly Item[], score: (item: Item) => number): Item[] {
  const scores = items.map(score);
  return items.filter((_, i) => scores[i] === Math.max(...scores));
}

function scoreOf(sep: string, rows: readonly Row[], fields?: readonly Field[]): number {
  const sound = rows.filter(({ fault }) => fault === undefined);
  const width = usualWidth(sound);
  if (width < 2) return 0;
  const share = sound.filter(({ content }) => content.length === width).length / rows.length;
  if (sep !== "," && share < 0.5) return 0;
  const isNamed = rows.slice(0, MOST_TITLE_ROWS).some((row) => row.content.length > 1 && isNaming(row, fields));
  return share + (isNamed ? 1 : 0) + (width === fields?.length ? 0.01 : 0);
}

/** Only numbers and booleans are tried: what is a date depends on options. */
function countMisfits(rows: readonly Row[], fields: readonly Field[]): number {
  let misfits = 0;
  for (const [i, field] of fields.entries()) {
    if (!/int$|float|double|decimal|boolean/.test(field.type.kind)) continue;
    const parsers = ["en-US", "de-DE"].map((locale) =>
      valueParser(field, { conventions: new Conventions({ locale }) }),
    );
    misfits += rows.filter(({ content }) => !parsers.some((parse) => fits(parse, content[i] ?? ""))).length;
  }
  return misfits;
}

function fits(parse: (text: string) => unknown, text: string): boolean {
  try {
    parse(text);
    return true;
  } catch (error) {
    if (error instanceof ValueError) return false;
    throw error;
  }
}
