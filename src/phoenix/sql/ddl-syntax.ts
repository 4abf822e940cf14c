// The syntax of CREATE TABLE, and of CREATE VIEW over an HBase table. What it means is in ddl.ts.
import type { TableName } from "../names.js";
import type { PhoenixType } from "../table.js";
import { parseExpression } from "./expression.js";
import type { PhoenixExpression } from "./syntax.js";
import type { Token, Tokens } from "./tokens.js";
import { parseType } from "./type-syntax.js";

export interface CreateTable extends TableName {
  readonly view: boolean;
  readonly immutable: boolean;
  readonly columns: readonly ColumnDefinition[];
  /** From the constraint, or from the column that is marked PRIMARY KEY. */
  readonly key: readonly KeyDefinition[];
  /** Those of the whole table; a family's own settings do not change how rows are read. */
  readonly properties: ReadonlyMap<string, Token>;
}

export interface ColumnDefinition {
  /** Its place in the text. */
  readonly at: number;
  readonly family?: string;
  readonly name: string;
  readonly type: PhoenixType;
  /** Undefined where it says neither NULL nor NOT NULL. */
  readonly nullable?: boolean;
  readonly defaultValue?: PhoenixExpression;
  /** ENCODED_QUALIFIER, which SHOW CREATE TABLE prints for a table that has been altered. */
  readonly qualifier?: number;
  readonly key?: KeyDefinition;
}

export interface KeyDefinition {
  readonly at: number;
  readonly name: string;
  readonly descending: boolean;
  readonly rowTimestamp: boolean;
}

function needsCatalog(tokens: Tokens): Error {
  return tokens.error(
    "Only CREATE TABLE, or CREATE VIEW over an HBase table, describes the stored bytes; for anything else use catalogSnapshot",
    0,
  );
}

export function parseCreateTable(tokens: Tokens): CreateTable {
  if (tokens.sees("CREATE", "INDEX")) throw needsCatalog(tokens);
  const immutable = tokens.accept("CREATE", "IMMUTABLE", "TABLE");
  const view = !immutable && tokens.accept("CREATE", "VIEW");
  if (!immutable && !view) tokens.expect("CREATE", "TABLE");
  tokens.accept("IF", "NOT", "EXISTS");
  const [schemaName = "", tableName] = parseDottedName(tokens, "a table name");
  if (view && tokens.sees("AS")) throw needsCatalog(tokens);
  tokens.expect("(");
  const columns = [parseColumn(tokens)];
  while (tokens.accept(",") && !tokens.sees("CONSTRAINT")) columns.push(parseColumn(tokens));
  const marked = columns.flatMap((column) => column.key ?? []);
  const listed = tokens.accept("CONSTRAINT") ? parseConstraint(tokens) : [];
  const extra = listed.length > 0 ? marked.at(0) : marked.at(1);
  if (extra !== undefined) throw tokens.error("The table has another PRIMARY KEY besides this one", extra.at);
  if (!tokens.sees(")")) throw tokens.unexpected('"," or ")"');
  if (view && tokens.peek(1).text === "AS") throw needsCatalog(tokens);
  if (marked.length + listed.length === 0) throw tokens.unexpected("a PRIMARY KEY");
  tokens.next();
  tokens.accept("NOVERIFY");
  const properties = parseProperties(tokens);
  if (tokens.accept("SPLIT", "ON")) parseExpression(tokens);
  if (tokens.accept("COLUMN_QUALIFIER_COUNTER")) parseExpression(tokens);
  tokens.accept(";");
  tokens.expectEnd();
  return { schemaName, tableName, view, immutable, columns, key: [...marked, ...listed], properties };
}

/** A column's name and type, which is all that a dynamic column has. */
export function parseColumnHead(tokens: Tokens): ColumnDefinition {
  const { at } = tokens.peek();
  const [family, name] = parseDottedName(tokens, "a column name");
  return { at, family, name, type: parseType(tokens) };
}

function parseDottedName(tokens: Tokens, what: string): [string | undefined, string] {
  const first = tokens.identifier(what);
  return tokens.accept(".") ? [first, tokens.identifier(what)] : [undefined, first];
}

function parseColumn(tokens: Tokens): ColumnDefinition {
  const head = parseColumnHead(tokens);
  return {
    ...head,
    nullable: tokens.accept("NOT", "NULL") ? false : tokens.accept("NULL") ? true : undefined,
    defaultValue: tokens.accept("DEFAULT") ? parseExpression(tokens) : undefined,
    key: tokens.accept("PRIMARY", "KEY") ? parseKeyOrder(tokens, head.name, head.at) : undefined,
    qualifier: tokens.accept("ENCODED_QUALIFIER") ? tokens.integer() : undefined,
  };
}

function parseConstraint(tokens: Tokens): KeyDefinition[] {
  if (tokens.sees("PRIMARY", "KEY")) throw tokens.unexpected("the constraint's name");
  tokens.identifier("the constraint's name");
  tokens.expect("PRIMARY", "KEY", "(");
  const key = tokens.list(() => {
    const { at } = tokens.peek();
    return parseKeyOrder(tokens, tokens.identifier("a column name"), at);
  });
  tokens.expect(")");
  return key;
}

function parseKeyOrder(tokens: Tokens, name: string, at: number): KeyDefinition {
  const descending = !tokens.accept("ASC") && tokens.accept("DESC");
  return { at, name, descending, rowTimestamp: tokens.accept("ROW_TIMESTAMP") };
}

function parseProperties(tokens: Tokens): Map<string, Token> {
  const properties = new Map<string, Token>();
  if (!["=", "."].includes(tokens.peek(1).text)) return properties;
  do {
    const [family, name] = parseDottedName(tokens, "a property");
    tokens.expect("=");
    if (["symbol", "end"].includes(tokens.peek().kind)) throw tokens.unexpected("a value");
    const value = tokens.next();
    if (family === undefined) properties.set(name, value);
  } while (tokens.accept(","));
  return properties;
}
