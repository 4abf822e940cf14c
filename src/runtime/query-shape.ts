// A query of one table, apart from the values that its filters compare columns with.
import { serialize } from "../columnar/serialize.js";
import type { TableReference } from "../datasource/source.js";
import { childTerms } from "../query/sql/terms.js";
import type { Relation, Term, TermOf } from "../query/sql/tree.js";

const MOST_STEPS = 16;
const MOST_TERMS = 2000;
const COMPARISONS = new Set(["=", "!=", "<", "<=", ">", ">=", "in", "between"]);
const CONNECTIVES = new Set(["and", "or", "not", "isnull", "isnotnull"]);

export interface Shape {
  readonly table: TableReference;
  /**
   * The same for queries that differ only in their `values`. Undefined for one that does more than pick, compare and sort
   * columns, since its plan may hold the time, a random seed or what was computed from a value.
   */
  readonly key?: string;
  /** None is null. One that is compared with a column twice is listed once. */
  readonly values: readonly TermOf<"literal">[];
}

/** Undefined unless the relation reads one table, with a filter, a limit or Phoenix's SQL, and through nothing that is cached. */
export function shapeOf(relation: Relation, cached: { has(relation: Relation): boolean }): Shape | undefined {
  const steps: Relation[] = [relation];
  let leaf = relation;
  while ("child" in leaf && leaf.kind !== "derived" && steps.length < MOST_STEPS) {
    leaf = leaf.child;
    steps.push(leaf);
  }
  const table = "table" in leaf ? leaf.table : undefined;
  if (table === undefined || !steps.some(({ kind }) => ["filter", "limit", "derived"].includes(kind))) return undefined;
  const terms: Term[] = [];
  for (const step of steps) {
    const own = termsOf(step);
    if (own === undefined || own.length > MOST_TERMS || cached.has(step)) return undefined;
    terms.push(...own);
  }
  for (const term of terms) {
    const children = childTerms(term);
    if ("query" in term || terms.length + children.length > MOST_TERMS) return undefined;
    terms.push(...children);
  }
  const writer = new KeyWriter(steps);
  const key = steps.map((step) => writer.step(step)).join("\n");
  return { table, key: writer.isPlain ? key : undefined, values: writer.values };
}

function termsOf(step: Relation): readonly Term[] | undefined {
  switch (step.kind) {
    case "source":
    case "table":
    case "alias":
    case "derived":
      return [];
    case "filter":
      return [step.condition];
    case "sort":
      return step.order;
    case "limit":
      return [step.limit ?? [], step.offset ?? []].flat();
    case "select": {
      const { items, order = [], having = [], grouping } = step;
      return items.concat(order, having, grouping === undefined || grouping.keys === "all" ? [] : grouping.keys);
    }
    default:
      return undefined;
  }
}

class KeyWriter {
  isPlain = true;
  readonly values: TermOf<"literal">[] = [];
  private readonly positions = new Map<string, number>();

  constructor(private readonly steps: readonly Relation[]) {}

  step(step: Relation): string {
    switch (step.kind) {
      case "alias":
        return JSON.stringify([step.kind, step.qualifier, step.columns, step.isView]);
      case "filter":
        return `filter ${this.condition(step.condition)}`;
      case "sort":
        return `sort ${step.order.map(this.item)}`;
      case "limit":
        return `limit ${[step.limit, step.offset].map((count) => count && this.constant(count))}`;
      case "select":
        if (step.grouping || step.having || step.distinct) return this.refuse();
        return `select ${step.items.map(this.item)} by ${step.order?.map(this.item)}`;
      case "derived":
        return this.refuse();
      default:
        return step.kind;
    }
  }

  private readonly item = (term: Term): string => {
    if (term.kind === "alias") return `(${this.item(term.child)} as ${JSON.stringify(term.names)})`;
    if (term.kind === "order") return `(${this.item(term.child)} ${term.descending} ${term.nullsFirst})`;
    if (term.kind !== "star" || term.except) return this.column(term);
    return `${JSON.stringify(term.qualifier)}*${this.origin(term.origin)}`;
  };

  private column(term: Term): string {
    // Where no column has such a name, it is a function's.
    if (term.kind !== "column" || /^current_/i.test(term.parts[0])) return this.refuse();
    return `${JSON.stringify(term.parts)}${this.origin(term.origin)}${term.inAnyFamily ? "f" : ""}`;
  }

  private origin(relation: Relation | undefined): string {
    if (relation === undefined) return "";
    return this.steps.includes(relation) ? String(this.steps.indexOf(relation)) : this.refuse();
  }

  private constant(term: Term): string {
    return term.kind === "literal" ? `${term.type.kind} ${serialize(term.value)}` : this.refuse();
  }

  private condition(term: Term): string {
    if (!isCall(term)) return this.refuse();
    const { name, args } = term;
    const [first] = args;
    if (name.endsWith("null") && CONNECTIVES.has(name) && args.length === 1) {
      const isGiven = first.kind === "literal" && first.asNames === undefined;
      return `${name}(${isGiven ? `${first.type.kind} ${first.value === null}` : this.column(first)})`;
    }
    if (CONNECTIVES.has(name)) return `${name}(${args.map((arg) => this.condition(arg))})`;
    const subject = args.find(({ kind }) => kind !== "literal");
    if (!COMPARISONS.has(name) || subject === undefined) return this.refuse();
    const columns = partsOf(subject).map((part) => this.column(part));
    const operands = args.map((arg) =>
      arg === subject ? columns : partsOf(arg).map((part, i) => this.value(part, columns[i])),
    );
    return `${name}(${operands.map((parts, i) => `${args[i].kind}[${parts}]`)})`;
  }

  private value(term: Term, column: string): string {
    if (term.kind !== "literal" || term.asNames !== undefined) return this.refuse();
    const type = JSON.stringify(term.type);
    if (term.value === null) return `null ${type}`;
    const name = `${column} ${type} ${serialize(term.value)}`;
    if (!this.positions.has(name)) this.positions.set(name, this.values.push(term) - 1);
    return `?${this.positions.get(name)} ${type}`;
  }

  private refuse(): string {
    this.isPlain = false;
    return "";
  }
}

function isCall(term: Term): term is TermOf<"call"> {
  return term.kind === "call" && !term.distinct && !term.ignoreNulls && term.filter === undefined;
}

/** The items of a row value, or else the term itself. */
function partsOf(term: Term): readonly Term[] {
  return isCall(term) && term.name === "struct" ? term.args : [term];
}
