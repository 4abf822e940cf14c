// Decides, for one file, whether 1,234 has a decimal comma and whether 03/04/2031 is in March.
import { ValueError } from "../../common/errors.js";
import { DAY_AND_MONTH, respellDayAndMonth, respellNumber, type Way, wayOfPattern } from "./respell.js";

type Kind = "number" | "date";

export interface ConventionOptions {
  readonly locale?: string;
  readonly dateFormat?: string;
  readonly timestampFormat?: string;
  /** Of a CSV file. */
  readonly sep?: string;
}

/** Thrown for a value that can be read both ways: the rest of the file must be looked at, and the value tried again. */
export class Unsettled {
  constructor(readonly isSettled: () => boolean) {}
}

/**
 * An option decides. Failing that, a value of the same column that can be read only one way; then the file's other
 * columns, if they agree. The column's type never does: 1.234 in a column of integers may be a mistake.
 */
export class Conventions {
  /** While it is `looking`, values only give evidence. Once it has `looked`, there is no more to be had. */
  stage: "reading" | "looking" | "looked" = "reading";
  private readonly given: Record<Kind, Way | undefined>;
  private readonly seen = { number: new Map<string, Way>(), date: new Map<string, Way>() };

  constructor(private readonly options: ConventionOptions) {
    const { locale, dateFormat, timestampFormat } = options;
    this.given = {
      number: locale === undefined ? undefined : (1.5).toLocaleString(locale).includes(",") ? 1 : 0,
      date: wayOfPattern(dateFormat) ?? wayOfPattern(timestampFormat) ?? wayOfPattern(locale && firstDatePart(locale)),
    };
  }

  /**
   * The plain spelling, or undefined if the text is not of this kind.
   * @param given the way of the column's own pattern, if it has one
   */
  respell(kind: Kind, column: string, text: string, given = this.given[kind]): string | undefined {
    const respell = kind === "number" ? respellNumber : respellDayAndMonth;
    const seen = this.seen[kind];
    const way = given ?? seen.get(column);
    if (way !== undefined) {
      const plain = respell(text, way);
      if (plain !== undefined || respell(text, way === 0 ? 1 : 0) === undefined) return plain;
      const how = { number: ["a decimal point", "a decimal comma"], date: ["the month first", "the day first"] }[kind];
      const source = given === undefined ? "other values have" : "the options ask for";
      throw new ValueError(`Column ${column} has '${text}', with ${how[1 - way]}, but ${source} ${how[way]}.`, {
        column,
      });
    }
    const readings = [respell(text, 0), respell(text, 1)];
    if (readings[0] === readings[1]) return readings[0];
    if (readings.includes(undefined)) {
      seen.set(column, readings[0] === undefined ? 1 : 0);
      return readings[0] ?? readings[1];
    }
    if (this.stage === "looking") return readings[0];
    const chosen = this.choose(kind, column, text);
    if (chosen === undefined) throw ambiguous(kind, column, text, readings);
    seen.set(column, chosen);
    return readings[chosen];
  }

  private choose(kind: Kind, column: string, text: string): Way | undefined {
    const { sep = "," } = this.options;
    const hasOnlyPoint = kind === "number" && !text.includes(",");
    if (hasOnlyPoint && sep === ",") return 0;
    if (this.stage === "reading") throw new Unsettled(() => this.seen[kind].has(column));
    const others = new Set(this.seen[kind].values());
    if (others.size > 0) return others.size === 1 ? [...others][0] : undefined;
    // Spreadsheets use semicolons where the comma is the decimal mark. Where dates have dots, the day is first.
    if (kind === "number") return hasOnlyPoint && sep !== ";" ? 0 : undefined;
    return DAY_AND_MONTH.exec(text)?.[2] === "." ? 1 : undefined;
  }
}

/** Not the fault of one row, so no mode drops or nulls it. */
export class AmbiguousValueError extends ValueError {}

function ambiguous(kind: Kind, column: string, text: string, readings: readonly (string | undefined)[]): ValueError {
  const mark = DAY_AND_MONTH.exec(text)?.[2];
  const wayOut =
    kind === "number"
      ? 'the option "locale" to en-US for a decimal point, or to de-DE for a decimal comma'
      : `the option "dateFormat" to M${mark}d${mark}yyyy or d${mark}M${mark}yyyy`;
  return new AmbiguousValueError(
    `Column ${column} has '${text}', which may be ${readings.join(" or ")}, and nothing in the file says which. Set ${wayOut}.`,
    { column, option: kind === "number" ? "locale" : "dateFormat" },
  );
}

function firstDatePart(locale: string): string | undefined {
  const parts = new Intl.DateTimeFormat(locale).formatToParts(0);
  return { day: "d", month: "M" }[parts[0].type as string];
}
