// Phoenix's SELECT becomes a relation.
import { AnalysisError } from "../../common/errors.js";
import {
  ALL_COLUMNS,
  type From,
  type NamedTable,
  type PhoenixExpression,
  type Query,
  type Select,
} from "../../phoenix/sql/syntax.js";
import { alias, balanced, ONE_ROW } from "../sql/terms.js";
import type { Relation, Term } from "../sql/tree.js";
import { conditionOf, unified } from "./casts.js";
import { Lowering, type Statement } from "./expression.js";
import { constantCount } from "./functions/definition.js";
import { labelOf } from "./labels.js";
import { type Scope, type ScopeTable, starColumns } from "./scope.js";
import type { OpenedTable } from "./tables.js";
import { nearOf, type Typed, typedColumn } from "./typed.js";

export interface Item {
  /** What the user sees. */
  readonly label: string;
  /** What a query around it calls it. */
  readonly name: string;
  readonly value: Typed;
}

/** A query whose items are still open to change. */
export interface Lowered {
  readonly items: readonly Item[];
  readonly distinct: boolean;
  relation(terms: readonly Term[]): Relation;
}

interface Tables {
  readonly relation: Relation;
  readonly tables: readonly ScopeTable[];
}

type Ending = Omit<Query, "selects">;

export class Queries {
  private readonly statement: Statement;
  private lastQualifier = 0;

  constructor(
    statement: Omit<Statement, "subquery">,
    private readonly opened: ReadonlyMap<NamedTable, OpenedTable>,
  ) {
    const subquery = (query: Query, outer: Scope) => {
      const { relation, tables } = this.derived(this.query(query, outer));
      return { relation, columns: tables[0].columns.map(({ value }) => value) };
    };
    this.statement = { ...statement, subquery };
  }

  query(query: Query, outer?: Scope, isOutermost = false): Lowered {
    const [first, ...others] = query.selects;
    if (others.length === 0) return this.select(first, this.from(first.from, outer), query, outer, isOutermost);
    const all = { hints: [], distinct: false, items: ALL_COLUMNS, groupBy: [] };
    return this.select(all, this.derived(this.union(query.selects, outer)), query, outer);
  }

  /** The rows of a table that pass a condition, with the table's own columns. */
  filter(table: NamedTable, condition: PhoenixExpression): Relation {
    const { relation, tables } = this.from(table);
    const filter: Relation = {
      kind: "filter",
      child: relation,
      condition: this.lowering({ tables }).condition(condition, "WHERE"),
    };
    return { kind: "alias", child: filter, qualifier: [] };
  }

  private lowering(scope: Scope, aliases?: ReadonlyMap<string, PhoenixExpression>): Lowering {
    return new Lowering(this.statement, scope, aliases);
  }

  private select(select: Select, from: Tables, ending: Ending, outer?: Scope, isOutermost = false): Lowered {
    const scope = { tables: from.tables, outer };
    const { where, groupBy, distinct } = select;
    const child: Relation = where
      ? { kind: "filter", child: from.relation, condition: this.lowering(scope).condition(where, "WHERE") }
      : from.relation;
    const aliases = select.items.flatMap((item) =>
      item.kind === "expression" && item.alias ? [[item.alias, item.expression] as const] : [],
    );
    const lowering = this.lowering(scope, new Map(aliases));
    const keys = groupBy.map((key) => lowering.key(key));
    const items = select.items.flatMap((item): Item[] => {
      if (item.kind === "star")
        return starColumns(scope, item.qualifier).map((column) => ({ ...column, label: column.name }));
      const lowered = lowering.item(item.expression);
      const label = item.alias ?? labelOf(item.expression, scope, lowering.item);
      return [
        {
          label,
          name: item.alias ?? (item.expression.kind === "column" ? item.expression.name : label),
          value: lowered,
        },
      ];
    });
    const having = select.having && conditionOf("HAVING", lowering.value(select.having));
    const written = ending.orderBy.map((key) => {
      const lower = (): Typed => lowering.value(key.expression);
      const isOnClient = keys.length > 0 || distinct;
      return { ...key, value: itemAt(key.expression, items) ?? (isOnClient ? lower() : lowering.onServer(lower)) };
    });
    // Phoenix gives groups in the order of their keys.
    const showsOrder = written.length === 0 && !distinct && (isOutermost || ending.limit !== undefined);
    const order = (showsOrder ? keys.map((value) => ({ value, descending: false, nullsLast: false })) : written)
      .filter(({ value }) => value.constant === undefined)
      .map(({ value, descending, nullsLast }): Term => {
        return { kind: "order", child: distinct ? value.term : nearOf(value), descending, nullsFirst: !nullsLast };
      });
    const grouping =
      keys.length > 0
        ? { keys: keys.flatMap((key) => (key.rough ? [key.term, key.rough.near] : key.term)) }
        : undefined;
    const [limit, offset] = [ending.limit, ending.offset].map((count) => count && this.count(count));
    return {
      items,
      distinct,
      relation(terms) {
        const rows: Relation = { kind: "select", child, items: terms, grouping, having, distinct, order };
        return limit || offset ? { kind: "limit", child: rows, limit, offset } : rows;
      },
    };
  }

  /** A null, or a count below 0, sets none. */
  private count(expression: PhoenixExpression): Term | undefined {
    const value = this.lowering({ tables: [] }).value(expression);
    return (constantCount("A LIMIT or an OFFSET", value) ?? -1) < 0 ? undefined : value.term;
  }

  private union(selects: readonly Select[], outer?: Scope): Lowered {
    const parts = selects.map((select) => this.select(select, this.from(select.from, outer), { orderBy: [] }, outer));
    const [{ items }] = parts;
    const other = parts.find((part) => part.items.length !== items.length);
    if (other)
      throw new AnalysisError(`The sides of UNION ALL have ${items.length} and ${other.items.length} columns.`);
    const tables = parts.map((part) => this.derived(part));
    const columns = items.map((_, i) =>
      unified(
        "UNION ALL",
        tables.map(({ tables: [table] }) => table.columns[i].value),
      ),
    );
    const sides = tables.map(({ relation }, side): Relation => {
      return { kind: "select", child: relation, items: columns.map((values) => values[side].term) };
    });
    const rows = balanced<Relation>(sides, (left, right) => ({
      kind: "setOperation",
      operator: "union",
      left,
      right,
      all: true,
    }));
    return {
      items: items.map((item, i) => {
        const { type, data } = columns[i][0];
        return { ...item, value: { term: { kind: "position", index: i }, type, data } };
      }),
      distinct: false,
      relation: (terms) => ({ kind: "select", child: rows, items: terms }),
    };
  }

  private from(from: From | undefined, outer?: Scope): Tables {
    if (from === undefined) return { relation: ONE_ROW, tables: [] };
    if (from.kind === "derived") return this.derived(this.query(from.query, outer), from.alias);
    if (from.kind === "table") {
      const { relation, columns, ignoresCase } = this.opened.get(from) as OpenedTable;
      const qualifier = this.qualifier();
      const own = columns.map(({ field, type, keyPosition, ...names }) => {
        const value = typedColumn({ kind: "column", parts: [qualifier, field.name] }, field, type);
        return { ...names, value: { ...value, keyPosition } };
      });
      const table = { name: from.table, alias: from.alias, columns: own, ignoresCase };
      return { relation: { kind: "alias", child: relation, qualifier: [qualifier] }, tables: [table] };
    }
    const [left, right] = [this.from(from.left, outer), this.from(from.right, outer)];
    const both = { tables: [...left.tables, ...right.tables], outer };
    const condition = from.on && this.lowering(both).condition(from.on, "ON");
    const padded = ({ tables }: Tables, kept: string): readonly ScopeTable[] =>
      from.type === "inner" || from.type === kept ? tables : tables.map(madeNullable);
    return {
      relation: { kind: "join", joinType: from.type, left: left.relation, right: right.relation, condition },
      tables: [...padded(left, "left"), ...padded(right, "right")],
    };
  }

  /** A query as a table. */
  private derived({ items, relation }: Lowered, tableAlias?: string): Tables {
    const qualifier = this.qualifier();
    const taken = new Set<string>();
    const names = items.map(({ name }, i) => (taken.size < taken.add(name.toLowerCase()).size ? name : `${name}#${i}`));
    const columns = items.map(({ name, value: { type, data, notNull } }, i) => {
      const field = { name, type: data, nullable: !notNull };
      return { name, value: typedColumn({ kind: "column", parts: [qualifier, names[i]] }, field, type) };
    });
    const child = relation(items.map(({ value }, i) => alias(value.term, names[i])));
    return { relation: { kind: "alias", child, qualifier: [qualifier] }, tables: [{ alias: tableAlias, columns }] };
  }

  /** We resolve the names ourselves, so each table gets one that nothing else has. */
  private qualifier(): string {
    return `#${++this.lastQualifier}`;
  }
}

function madeNullable(table: ScopeTable): ScopeTable {
  return {
    ...table,
    columns: table.columns.map((column) => ({ ...column, value: { ...column.value, notNull: false } })),
  };
}

/** In ORDER BY, a whole number is an item's place. */
function itemAt(key: PhoenixExpression, items: readonly Item[]): Typed | undefined {
  if (key.kind !== "number" || !/^\d+$/.test(key.text)) return undefined;
  const item = items[Number(key.text) - 1];
  if (item !== undefined) return item.value;
  throw new AnalysisError(`ORDER BY ${key.text} is not a position from 1 to ${items.length}.`);
}
