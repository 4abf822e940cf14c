// The syntax of Phoenix's DDL. What it means is in ../ddl.
import { UnsupportedError } from "../../common/errors.js";
import { ColumnParser } from "./column-syntax.js";
import type { AlterIndex, CreateIndex, CreateTable, DdlStatement, SplitPoint, ViewWhere } from "./ddl-tree.js";
import { parseExpression } from "./expression.js";
import type { Tokens } from "./tokens.js";

const INDEX_STATES = ["USABLE", "UNUSABLE", "REBUILD", "DISABLE", "ACTIVE"] as const;
const OTHER_OBJECTS = ["SEQUENCE", "FUNCTION", "TEMPORARY", "OR", "CDC", "SESSION"];

export function seesDdl(tokens: Tokens): boolean {
  return ["CREATE", "ALTER", "DROP"].some((verb) => tokens.sees(verb)) || tokens.sees("UPDATE", "STATISTICS");
}

interface DdlOptions extends Pick<SplitPoint, "parameters"> {
  /** It is not to be run, and may use keywords as names. */
  readonly describes?: boolean;
}

/** The whole text is one statement. */
export function parseDdl(tokens: Tokens, { describes = false, parameters }: DdlOptions = {}): DdlStatement {
  const statement = new DdlParser(tokens, describes, parameters).statement();
  tokens.accept(";");
  tokens.expectEnd();
  return statement;
}

type TableOptions = Pick<CreateTable, "noVerify" | "properties" | "splits" | "counters">;

/** The whole text is what may follow the columns of a CREATE TABLE. */
export function parseTableOptions(tokens: Tokens): TableOptions {
  const options = new DdlParser(tokens).tableOptions(false);
  tokens.expectEnd();
  return options;
}

function unsupported(feature: string, wayOut: string): UnsupportedError {
  return new UnsupportedError(`${feature} is not supported. ${wayOut}`);
}

const USE_THE_DRIVER = "Run it through Phoenix's JDBC driver.";

class DdlParser extends ColumnParser {
  constructor(
    tokens: Tokens,
    describes = false,
    private readonly parameters?: DdlOptions["parameters"],
  ) {
    super(tokens, describes);
  }

  statement(): DdlStatement {
    const { tokens } = this;
    if (tokens.accept("UPDATE", "STATISTICS")) return this.updateStatistics();
    const verb = ["CREATE", "ALTER", "DROP"].find((word) => tokens.accept(word));
    if (verb === undefined) throw tokens.unexpected("UPSERT, DELETE, CREATE, ALTER, DROP or UPDATE STATISTICS");
    const other = OTHER_OBJECTS.find((word) => tokens.sees(word));
    if (other !== undefined) {
      throw unsupported(`${verb} ${other === "OR" ? "OR REPLACE" : other}`, USE_THE_DRIVER);
    }
    return verb === "CREATE" ? this.create() : verb === "ALTER" ? this.alter() : this.drop();
  }

  private create(): DdlStatement {
    const { tokens } = this;
    if (tokens.accept("TABLE")) return this.createTable(false, false);
    if (tokens.accept("IMMUTABLE", "TABLE")) return this.createTable(false, true);
    if (tokens.accept("VIEW")) return this.createTable(true, false);
    if (tokens.accept("INDEX")) return this.createIndex("global");
    if (tokens.accept("LOCAL", "INDEX")) return this.createIndex("local");
    if (tokens.accept("UNCOVERED", "INDEX")) return this.createIndex("uncovered");
    if (!tokens.accept("SCHEMA")) throw tokens.unexpected("TABLE, VIEW, INDEX or SCHEMA");
    return { kind: "createSchema", optional: tokens.accept("IF", "NOT", "EXISTS"), schema: this.name("a schema") };
  }

  private createTable(view: boolean, immutable: boolean): CreateTable {
    const { tokens } = this;
    const ifNotExists = tokens.accept("IF", "NOT", "EXISTS");
    const [place, table] = [this.place(), this.tableName()];
    const body = view && tokens.sees("AS") ? { columns: [], key: [] } : this.tableBody(view);
    const selects = view && tokens.accept("AS");
    if (selects) tokens.expect("SELECT", "*", "FROM");
    return {
      ...{ kind: "createTable", place, table, view, immutable, ifNotExists },
      ...body,
      parent: selects ? this.tableName() : undefined,
      where: selects && tokens.accept("WHERE") ? this.where() : undefined,
      ...this.tableOptions(view),
    };
  }

  tableOptions(view: boolean): TableOptions {
    const { tokens } = this;
    return {
      noVerify: !view && tokens.accept("NOVERIFY"),
      properties: this.properties(),
      splits: view ? [] : this.splits(),
      counters: new Map(!view && tokens.accept("COLUMN_QUALIFIER_COUNTER") ? this.counters() : []),
    };
  }

  private tableBody(view: boolean): Pick<CreateTable, "columns" | "key" | "keyName"> {
    const { tokens } = this;
    tokens.expect("(");
    const columns = [this.column()];
    while (tokens.accept(",") && !tokens.sees("CONSTRAINT")) columns.push(this.column());
    const marked = columns.flatMap((column) => column.key ?? []);
    const { keyName, listed = [] } = tokens.accept("CONSTRAINT") ? this.constraint() : {};
    const extra = listed.length > 0 ? marked.at(0) : marked.at(1);
    if (extra !== undefined) throw extra.place.error("The table has another PRIMARY KEY besides this one");
    if (!tokens.sees(")")) throw tokens.unexpected('"," or ")"');
    if (marked.length + listed.length === 0 && !(view && tokens.sees(")", "AS"))) {
      throw tokens.unexpected("a PRIMARY KEY");
    }
    tokens.next();
    return { columns, key: [...marked, ...listed], keyName };
  }

  private constraint() {
    const { tokens } = this;
    if (tokens.sees("PRIMARY", "KEY")) throw tokens.unexpected("the constraint's name");
    const keyName = this.name("the constraint's name");
    tokens.expect("PRIMARY", "KEY");
    return { keyName, listed: this.parenthesized(() => this.keyColumns()) };
  }

  private where(): ViewWhere {
    return { place: this.place(), quoted: this.quotedAhead(), condition: parseExpression(this.tokens) };
  }

  private quotedAhead(): Set<string> {
    const quoted = new Set<string>();
    for (let ahead = 0; this.tokens.peek(ahead).kind !== "end"; ahead++) {
      if (this.tokens.peek(ahead).kind === "quoted") quoted.add(this.tokens.peek(ahead).text);
    }
    return quoted;
  }

  private splits(): SplitPoint[] {
    const { tokens } = this;
    if (!tokens.accept("SPLIT", "ON")) return [];
    return this.parenthesized(() =>
      tokens.list(() => ({ place: this.place(), value: parseExpression(tokens), parameters: this.parameters })),
    );
  }

  private counters(): [string, number][] {
    const { tokens } = this;
    return this.parenthesized(() =>
      tokens.list(() => {
        if (tokens.peek().kind !== "string") throw tokens.unexpected("a family's name, in single quotes");
        const family = tokens.next().text;
        tokens.expect("=");
        return [family, tokens.integer()];
      }),
    );
  }

  private createIndex(type: CreateIndex["type"]): CreateIndex {
    const { tokens } = this;
    const ifNotExists = tokens.accept("IF", "NOT", "EXISTS");
    const on = this.indexOnTable();
    const quoted = this.quotedAhead();
    const key = this.parenthesized(() => tokens.list(() => this.indexedColumn()));
    if (type === "uncovered" && tokens.sees("INCLUDE")) throw this.place().error("An uncovered index has no INCLUDE");
    const include = tokens.accept("INCLUDE") ? this.parenthesized(() => tokens.list(() => this.dottedName())) : [];
    if (tokens.sees("WHERE")) throw unsupported("Creating a partial index", USE_THE_DRIVER);
    return {
      ...{ kind: "createIndex", type, ifNotExists, ...on, quoted, key, include },
      async: tokens.accept("ASYNC"),
      properties: this.properties(),
      splits: this.splits(),
    };
  }

  private indexedColumn(): CreateIndex["key"][number] {
    const { tokens } = this;
    const after = tokens.peek(tokens.peek(1).text === "." ? 3 : 1);
    if (after.kind === "end" || [",", ")", "ASC", "DESC"].includes(after.text)) {
      return { ...this.dottedName(), descending: this.descending() };
    }
    parseExpression(tokens);
    throw unsupported("Creating an index on an expression", USE_THE_DRIVER);
  }

  private alter(): DdlStatement {
    const { tokens } = this;
    if (tokens.accept("INDEX")) return this.alterIndex();
    const on = { view: this.tableOrView("TABLE, VIEW or INDEX"), place: this.place(), table: this.tableName() };
    if (tokens.accept("SET")) return { kind: "setProperties", ...on, properties: this.someProperties() };
    if (tokens.accept("DROP", "COLUMN")) {
      const ifExists = tokens.accept("IF", "EXISTS");
      return { kind: "dropColumns", ...on, ifExists, columns: tokens.list(() => this.dottedName()) };
    }
    if (!tokens.accept("ADD")) throw tokens.unexpected("ADD, DROP COLUMN or SET");
    const ifNotExists = tokens.accept("IF", "NOT", "EXISTS");
    const [columns, properties] = [tokens.list(() => this.column()), this.properties()];
    if (tokens.sees("CASCADE", "INDEX")) {
      throw unsupported("CASCADE INDEX", "Add the column, and then create an index that includes it.");
    }
    return { kind: "addColumns", ...on, ifNotExists, columns, properties };
  }

  private alterIndex(): AlterIndex {
    const { tokens } = this;
    const ifExists = tokens.accept("IF", "EXISTS");
    const on = this.indexOnTable();
    const state = INDEX_STATES.find((word) => tokens.accept(word));
    if (state === undefined) throw tokens.unexpected(`one of ${INDEX_STATES.join(", ")}`);
    if (state === "REBUILD") tokens.accept("ALL");
    if (state === "REBUILD" && tokens.sees("ASYNC")) {
      throw unsupported("REBUILD ASYNC", "Leave out ASYNC, and the region servers rebuild the index at once.");
    }
    const properties = tokens.accept("SET") ? this.someProperties() : this.properties();
    return { kind: "alterIndex", ifExists, ...on, state, properties };
  }

  private drop(): DdlStatement {
    const { tokens } = this;
    if (tokens.accept("INDEX")) {
      return { kind: "dropIndex", ifExists: tokens.accept("IF", "EXISTS"), ...this.indexOnTable() };
    }
    if (tokens.accept("SCHEMA")) {
      const [optional, schema] = [tokens.accept("IF", "EXISTS"), this.name("a schema")];
      // Phoenix parses it, and drops no table for it.
      tokens.accept("CASCADE");
      return { kind: "dropSchema", optional, schema };
    }
    return {
      kind: "dropTable",
      view: this.tableOrView("TABLE, VIEW, INDEX or SCHEMA"),
      ifExists: tokens.accept("IF", "EXISTS"),
      place: this.place(),
      table: this.tableName(),
      cascade: tokens.accept("CASCADE"),
    };
  }

  private updateStatistics(): DdlStatement {
    const { tokens } = this;
    return {
      kind: "updateStatistics",
      place: this.place(),
      table: this.tableName(),
      scope: (["INDEX", "COLUMNS", "ALL"] as const).find((word) => tokens.accept(word)) ?? "ALL",
      properties: tokens.accept("SET") ? this.someProperties() : [],
    };
  }

  /** True for a view. */
  private tableOrView(wanted: string): boolean {
    if (this.tokens.accept("VIEW")) return true;
    if (this.tokens.accept("TABLE")) return false;
    throw this.tokens.unexpected(wanted);
  }

  private indexOnTable() {
    const [place, index] = [this.place(), this.name("an index's name")];
    this.tokens.expect("ON");
    return { place, index, table: this.tableName() };
  }

  private parenthesized<T>(inside: () => T): T {
    this.tokens.expect("(");
    const result = inside();
    this.tokens.expect(")");
    return result;
  }
}
