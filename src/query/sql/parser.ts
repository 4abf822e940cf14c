import { ParseError } from "../../common/errors.js";
import { Cursor, type Reading } from "./cursor.js";
import type { Place } from "./place.js";
import { refuseForText, type SqlSettings } from "./settings.js";
import type { Relation, Term, WindowDefinition } from "./tree.js";

/** A part of a table's name. Phoenix keeps the letter case of one in backticks. */
export interface NamePart {
  readonly name: string;
  readonly quoted: boolean;
}

/** Says what a table's name means now, so that a later change to a view leaves earlier queries alone. */
export interface TableLookup {
  (parts: readonly NamePart[], place?: Place): Relation;
  /** Those of the session whose tables these are. */
  settings?(): SqlSettings;
}

export interface Parameters {
  readonly positional: boolean;
  /** By name, or by position from "0". */
  readonly values: ReadonlyMap<string, Term>;
}

interface NamedWindow {
  /** Filled in when the WINDOW clause is reached, which is after its uses. */
  readonly definition: WindowDefinition;
  readonly firstUse: Place;
  defined: boolean;
}

/** What the rules of the grammar share. */
export class Parser extends Cursor {
  /** The WITH tables in scope, by name in lower case. */
  commonTables: ReadonlyMap<string, Relation> = new Map();
  private windows = new Map<string, NamedWindow>();
  private readonly failedAttempts = new Set<number>();
  private questionMarks?: Map<number, number>;

  constructor(
    text: string,
    private readonly lookUp?: TableLookup,
    readonly parameters?: Parameters,
    reading: SqlSettings | Reading | undefined = lookUp?.settings?.(),
  ) {
    super(text, reading);
    if (reading && "conf" in reading) refuseForText(text, this.tokens, reading);
  }

  /** Tries a rule at a parenthesis that opens another, where only the text far ahead tells a query from the rest. */
  attempt<T>(rule: () => T): T | undefined {
    if (!this.sees("(", "(")) return rule();
    const start = this.index;
    if (this.failedAttempts.has(start)) return undefined;
    try {
      return rule();
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      this.failedAttempts.add(start);
      this.index = start;
      return undefined;
    }
  }

  questionMarksBefore(): number {
    if (this.questionMarks === undefined) {
      this.questionMarks = new Map();
      for (let at = 0; this.peek(at - this.index).kind !== "end"; at++) {
        if (this.peek(at - this.index).key === "?") this.questionMarks.set(at, this.questionMarks.size);
      }
    }
    return this.questionMarks.get(this.index) ?? 0;
  }

  /** Reads a table's name. */
  table(): Relation {
    const { place } = this;
    const parts: NamePart[] = [];
    do parts.push({ quoted: this.peek().kind === "quoted", name: this.name("a table") });
    while (this.accept("."));
    const common = parts.length === 1 ? this.commonTables.get(parts[0].name.toLowerCase()) : undefined;
    if (common !== undefined) return common;
    if (this.lookUp === undefined)
      throw this.unsupported("A table inside expr()", "Use spark.sql, filter or selectExpr.", place);
    return this.lookUp(parts, place);
  }

  /** Runs a rule in which windows may be named before they are defined. */
  withWindows<T>(rule: () => T): T {
    const outer = this.windows;
    this.windows = new Map();
    try {
      const result = rule();
      for (const [name, { defined, firstUse }] of this.windows) {
        if (!defined) throw this.error(`no WINDOW clause defines ${name}`, firstUse);
      }
      return result;
    } finally {
      this.windows = outer;
    }
  }

  windowNamed(place: Place, name: string): WindowDefinition {
    return this.window(name, place).definition;
  }

  defineWindow(name: string, definition: WindowDefinition): void {
    if (this.window(name, this.place).defined) throw this.error(`the window ${name} is defined twice`);
    if ([...this.windows.values()].some((other) => other.definition === definition && !other.defined)) {
      throw this.error(`${name} names a window that is not yet defined`);
    }
    const window = this.window(name, this.place);
    Object.assign(window.definition, definition);
    window.defined = true;
  }

  private window(name: string, firstUse: Place): NamedWindow {
    let window = this.windows.get(name.toLowerCase());
    if (window === undefined) {
      window = { definition: { partitionBy: [], orderBy: [] }, firstUse, defined: false };
      this.windows.set(name.toLowerCase(), window);
    }
    return window;
  }
}
