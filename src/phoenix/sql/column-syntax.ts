// The parts that DDL statements share: names, columns, keys and properties.
import type { TableName } from "../names.js";
import type { ColumnDefinition, ColumnName, KeyDefinition, Place, Property } from "./ddl-tree.js";
import { parseExpression } from "./expression.js";
import type { Tokens } from "./tokens.js";
import { parseSizedType } from "./type-syntax.js";

const KEYWORDS = new Set(
  `ACTIVE ADD ALL ALTER AND ANY ARRAY AS ASC ASYNC BETWEEN BY CACHE CASCADE CASE CAST CLOSE COLUMN COLUMNS
  COLUMN_QUALIFIER_COUNTER CONSTANT CONSTRAINT CREATE CURRENT CURSOR CYCLE DECLARE DEFAULT DEFAULTVALUE DELETE DESC DISABLE
  DISTINCT DROP DUPLICATE ELSE ENCODED_QUALIFIER END EXECUTE EXISTS EXPLAIN FALSE FETCH FIRST FOR FROM FULL FUNCTION GRANT
  GROUP HAVING IF IGNORE ILIKE IMMUTABLE IN INCLUDE INCREMENT INDEX INNER INTO IS JAR JARS JOIN KEY LAST LEFT LIKE LIMIT
  LIST LOCAL MAXVALUE MINVALUE NEXT NOT NOVERIFY NULL NULLS OFF OFFSET ON ONLY OPEN OR ORDER OUTER PRIMARY REBUILD REGIONS
  REPLACE RETURNS REVOKE RIGHT ROW ROWS ROW_TIMESTAMP SAMPLING SCHEMA SCHEMAS SELECT SEQUENCE SESSION SET SHOW SOME SPLIT
  START STATISTICS TABLE TABLES TABLESAMPLE TEMPORARY THEN TO TRACE TRUE UNCOVERED UNION UNUSABLE UPDATE UPGRADE UPSERT
  USABLE USE USING VALUE VALUES VIEW WHEN WHERE WITH WITHIN`.split(/\s+/),
);

export function isKeyword(word: string): boolean {
  return KEYWORDS.has(word);
}

export class ColumnParser {
  /** @param describes the text only describes what exists, so a keyword may be a name */
  constructor(
    protected readonly tokens: Tokens,
    private readonly describes = false,
  ) {}

  /** That of the next token. */
  place(): Place {
    const { at } = this.tokens.peek();
    return { error: (message) => this.tokens.error(message, at) };
  }

  name(what: string): string {
    const { kind, text } = this.tokens.peek();
    if (kind === "word" && !this.describes && isKeyword(text)) {
      throw this.place().error(`Expected ${what}. To use the keyword ${text} as one, put it in double quotes. It is`);
    }
    if (text.includes("\0")) throw this.place().error("A name cannot hold a zero byte");
    return this.tokens.identifier(what);
  }

  tableName(): TableName {
    const { family: schemaName = "", name: tableName } = this.dottedName("a table name");
    return { schemaName, tableName };
  }

  dottedName(what = "a column name"): ColumnName {
    const place = this.place();
    const first = this.name(what);
    return this.tokens.accept(".") ? { place, family: first, name: this.name(what) } : { place, name: first };
  }

  /** A column's name and type, which is all that a dynamic column has. */
  columnHead(): ColumnDefinition {
    return { ...this.dottedName(), ...parseSizedType(this.tokens) };
  }

  column(): ColumnDefinition {
    const { tokens } = this;
    const head = this.columnHead();
    const nullable = tokens.accept("NOT", "NULL") ? false : tokens.accept("NULL") ? true : undefined;
    const defaultValue = tokens.accept("DEFAULT") ? parseExpression(tokens) : undefined;
    if (tokens.accept("PRIMARY", "KEY")) return { ...head, nullable, defaultValue, key: this.keyOrder(head) };
    const qualifier = tokens.accept("ENCODED_QUALIFIER") ? tokens.integer() : undefined;
    return { ...head, nullable, defaultValue, qualifier };
  }

  /** `A, B DESC`. */
  keyColumns(): KeyDefinition[] {
    return this.tokens.list(() => this.keyOrder({ place: this.place(), name: this.name("a column name") }));
  }

  descending(): boolean {
    return !this.tokens.accept("ASC") && this.tokens.accept("DESC");
  }

  /** None, unless one comes next. */
  properties(): Property[] {
    const { tokens } = this;
    return tokens.peek(1).kind === "symbol" && ["=", "."].includes(tokens.peek(1).text) ? this.someProperties() : [];
  }

  someProperties(): Property[] {
    const { tokens } = this;
    return tokens.list(() => {
      const { family, name } = this.dottedName("a property");
      tokens.expect("=");
      if (["symbol", "end"].includes(tokens.peek().kind)) throw tokens.unexpected("a value");
      return { family, name, place: this.place(), value: tokens.next() };
    });
  }

  private keyOrder({ name, place }: ColumnName): KeyDefinition {
    return { name, place, descending: this.descending(), rowTimestamp: this.tokens.accept("ROW_TIMESTAMP") };
  }
}
