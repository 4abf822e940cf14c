// The view that a CREATE VIEW ... AS SELECT makes, and the statement that the catalog keeps of it.
import { type Comparison, MIRRORED } from "../../columnar/predicate.js";
import { addFields, UnsupportedError } from "../../common/errors.js";
import { findColumn, quoteIdentifier } from "../names.js";
import { isKeyword } from "../sql/column-syntax.js";
import type { CreateTable, ViewWhere } from "../sql/ddl-tree.js";
import { catalogText } from "../sql/defaults.js";
import type { PhoenixExpression } from "../sql/syntax.js";
import { splitView } from "../sql/view.js";
import { fullName, type PhoenixColumn, type PhoenixTable } from "../table.js";
import { type DefinedColumn, defineColumns, keyPositions, type Qualifiers } from "./define-columns.js";

export interface DefinedView {
  readonly view: PhoenixTable;
  readonly columns: readonly DefinedColumn[];
  /** The parent's columns that its own WHERE names. */
  readonly referenced: readonly PhoenixColumn[];
}

export function defineView(statement: CreateTable, parent: PhoenixTable, qualifiers: Qualifiers): DefinedView {
  const columns = defineColumns(statement, qualifiers, parent.columns);
  const own = columns.map(({ column }) => column);
  const addedKey = keyPositions(own, statement.key).map((position) => parent.columns.length + position);
  const printer = statement.where && new WherePrinter(parent, statement.where);
  const parts = [parent.view?.where, printer?.text].filter((part) => part !== undefined);
  const where = parts.length === 2 ? `(${parts.join(" AND ")})` : parts.at(0);
  const view: PhoenixTable = {
    ...parent,
    ...statement.table,
    kind: "view",
    columns: [...parent.columns, ...own],
    primaryKey: [...parent.primaryKey, ...addedKey],
    view: { type: "readOnly", where },
  };
  const { filters, residual } = splitView(view);
  // The server would store one that mixes types, and every read of the view would then fail.
  if (residual.length > 0) {
    throw new UnsupportedError(
      `Creating a view with ${residual[0].reason.what} in its WHERE is not supported. Compare columns with constants ` +
        "of their types, or create it through Phoenix's JDBC driver.",
    );
  }
  // To Phoenix, a cell with a DEFAULT is an expression, and no column that a write could set.
  const isPlain = ({ cell, defaultValue }: PhoenixColumn): boolean => cell === undefined || defaultValue === undefined;
  const isUpdatable = filters.every(
    (filter) =>
      (filter.kind === "isNull" || (filter.kind === "compare" && filter.op === "=")) &&
      isPlain(view.columns[filter.column]),
  );
  return {
    view: isUpdatable ? { ...view, view: { type: "updatable", where } } : view,
    columns,
    referenced: [...(printer?.referenced ?? [])],
  };
}

export function viewStatement({ schemaName, tableName }: PhoenixTable, where: string): string {
  return `SELECT * FROM ${schemaName && `"${schemaName}".`}"${tableName}" WHERE ${where}`;
}

/** A name as it has to be typed. */
export function sqlName(name: string): string {
  return isKeyword(name) ? `"${name}"` : quoteIdentifier(name);
}

/** By exact names, as DDL resolves them. */
export function columnNamed(table: PhoenixTable, { family, name }: { family?: string; name: string }): PhoenixColumn {
  return table.columns[findColumn(table, family === undefined ? `"${name}"` : `"${family}"."${name}"`)];
}

/** As the catalog spells a column: with its family unless that is the default, and in quotes if it was written so. */
export function columnText(
  { defaultFamily }: PhoenixTable,
  column: PhoenixColumn,
  quoted: ReadonlySet<string>,
): string {
  const spelled = (name: string): string => (quoted.has(name) ? `"${name}"` : sqlName(name));
  const family = column.cell?.family ?? defaultFamily;
  return family === defaultFamily ? spelled(column.name) : `${spelled(family)}.${spelled(column.name)}`;
}

/** Prints a condition as Phoenix's driver does, with a constant after the column that it is compared with. */
class WherePrinter {
  readonly referenced = new Set<PhoenixColumn>();
  readonly text: string;
  private uses = 0;

  constructor(
    private readonly table: PhoenixTable,
    private readonly where: ViewWhere,
  ) {
    this.text = this.print(where.condition);
    if (this.uses === 0)
      throw addFields(where.place.error("A view's WHERE must name a column"), { table: fullName(table) });
  }

  private print(expression: PhoenixExpression, not = ""): string {
    if (expression.kind === "column") {
      const column = columnNamed(this.table, expression);
      this.referenced.add(column);
      this.uses++;
      return columnText(this.table, column, this.where.quoted);
    }
    if (expression.kind !== "call") return catalogText(expression);
    const { name, args } = expression;
    if (name === "NOT") return this.negation(args[0]);
    if (Object.hasOwn(MIRRORED, name)) return this.comparison(args[0], name as Comparison, args[1]);
    const before = this.uses;
    const [first, ...rest] = args.map((arg) => this.print(arg));
    if (name === "IS NULL") return `${first} IS${not} NULL `;
    if (name === "IN" || name === "NOT IN") return `${first} ${name}(${rest.join(",")})`;
    if (name === "LIKE" || name === "ILIKE") return `${first}${not} ${name} ${rest[0]}`;
    if (name === "ROW") return ` (${[first, ...rest].join(",")})`;
    const isInfix = name === "AND" || name === "OR" || !/^\w/.test(name);
    if (this.uses === before && !isInfix) return catalogText(expression);
    return isInfix ? `(${[first, ...rest].join(` ${name} `)})` : ` ${name}(${[first, ...rest].join(",")})`;
  }

  private negation(child: PhoenixExpression): string {
    const name = child.kind === "call" ? child.name : "";
    if (["IS NULL", "LIKE", "ILIKE"].includes(name)) return this.print(child, " NOT");
    return name === "NOT" ? ` NOT (${this.print(child)})` : ` NOT ${this.print(child)}`;
  }

  private comparison(left: PhoenixExpression, op: Comparison, right: PhoenixExpression): string {
    const start = this.uses;
    const a = this.print(left);
    const middle = this.uses;
    const b = this.print(right);
    return middle === start && this.uses > middle ? `${b} ${MIRRORED[op]} ${a}` : `${a} ${op} ${b}`;
  }
}
