// One SELECT: its items, grouping, HAVING, DISTINCT and ORDER BY, which all see one another's names.
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { pointAt } from "../sql/place.js";
import type { Grouping, Select, Term, TermOf } from "../sql/tree.js";
import * as traverse from "../traverse.js";
import { Aggregation } from "./aggregation.js";
import {
  bind,
  bindCondition,
  bindOrder,
  comparable,
  computed,
  expandStar,
  mistake,
  ordinal,
  type Site,
  siteIn,
} from "./bind.js";
import { hasAggregate, isGroupLevel } from "./bind-call.js";
import { type Context, mapInTurn } from "./context.js";
import { bindGenerator, type Generator, isGenerator } from "./generators.js";
import { findColumn, matchesOf } from "./lookup.js";
import { columnName } from "./naming.js";
import { settled } from "./quotes.js";
import { type Layer, madeNullable, type Named, projectMore, type Scope, type ScopeColumn } from "./scope.js";
import { filtered, sorted } from "./steps.js";

interface Item extends Named {
  readonly term?: Term;
}

export async function analyzeSelect(select: Select, context: Context): Promise<Scope> {
  const child = await context.analyze(select.child, context);
  // Under grouping sets a key is null in the rows of totals.
  const input = select.grouping?.sets ? { ...child, columns: child.columns.map(madeNullable) } : child;
  const site: Site = { ...siteIn(context, input, "SELECT"), allowsAggregates: true, allowsWindows: true };
  const { items, generators } = await bindItems(select.items, site);
  const computations = [...items.map((item) => item.expression), ...generators.map((one) => one.collection)];
  const isGrouped = select.grouping !== undefined || select.having !== undefined || computations.some(hasAggregate);
  const keys = select.grouping ? await bindKeys(select.grouping, items, site) : [];
  const aggregation = isGrouped ? new Aggregation(context, input, keys, select.grouping?.sets) : undefined;
  const lift = aggregation?.lift ?? ((expression: Expression) => expression);

  const keyColumns = site.layers.flat().filter(({ expression }) => aggregation?.keyReference(expression));
  const asKey = async (term: Term): Promise<Expression | undefined> => {
    const written = await bind(term, siteIn(context, input, "HAVING")).catch(() => undefined);
    return written && aggregation?.keyReference(written) && written;
  };
  const havingSite: Site = {
    ...site,
    clause: "HAVING",
    layers: [keyColumns, items, ...site.layers],
    allowsWindows: false,
    asKey: keys.some(({ kind }) => kind !== "attribute") ? asKey : undefined,
  };
  const having = select.having && lift(await bindCondition(select.having, havingSite));
  if (having && traverse.hasWindow(having)) throw new AnalysisError("A window function cannot be used in HAVING.");

  const added: [Attribute, Expression][] = [];
  const columns = items.map(({ term: _, ...item }): ScopeColumn => {
    const expression = lift(item.expression);
    if (expression.kind === "attribute" && !isOuter(context, expression.id)) return { ...item, expression };
    const attribute = { id: context.nextId(), name: item.name, type: expression.type, nullable: expression.nullable };
    added.push([attribute, expression]);
    return { ...item, expression: traverse.referenceTo(attribute) };
  });

  const earlier: Layer[] = aggregation
    ? [keyColumns.map((column) => ({ ...column, expression: lift(column.expression) }))]
    : [...site.layers, ...input.earlier];
  const toColumn = (expression: Expression): Expression => {
    const column = columns[items.findIndex((item) => traverse.sameExpression(item.expression, expression))];
    if (column !== undefined) return column.expression;
    return isGroupLevel(expression) ? expression : traverse.mapChildren(expression, toColumn);
  };
  const orderLayers = [items, ...site.layers, ...input.earlier];
  const orderSite = { ...site, clause: "ORDER BY", layers: orderLayers, allowsAggregates: isGrouped };
  const order = await bindOrder(select.order ?? [], async (key) => {
    const written = ordinal(key, items, "ORDER BY") ?? (await bind(key, orderSite));
    const sortKey = aggregation?.keyReference(written) && !select.distinct ? written : toColumn(written);
    return aggregation?.liftSortKey(sortKey) ?? sortKey;
  });

  const collections = generators.map((generator) => lift(generator.collection));
  let plan = aggregation?.plan() ?? input.plan;
  if (having) plan = filtered(plan, having);
  for (const [i, generator] of generators.entries()) plan = generator.over(plan, collections[i]);
  plan = projectMore(plan, added);
  if (select.distinct)
    plan = distinct(
      plan,
      columns,
      order.map((key) => key.expression),
    );
  return { plan: sorted(context, plan, order), columns, merged: [], earlier: select.distinct ? [] : earlier };
}

function isOuter({ outer }: Context, id: number): boolean {
  return outer.some((layer) => layer.some(({ expression }) => expression.kind === "attribute" && expression.id === id));
}

async function bindItems(terms: readonly Term[], site: Site): Promise<{ items: Item[]; generators: Generator[] }> {
  const { context } = site;
  const items: Item[] = [];
  const generators: Generator[] = [];
  /** Later items may use these. */
  const aliases: Named[] = [];
  const names = new Map<Term, string>();
  const itemSite = { ...site, names, layers: [...site.layers, aliases] };
  for (const written of terms) {
    const term = settled(written, itemSite);
    const bare = withoutAlias(term);
    const given = term.kind === "alias" ? term.names : undefined;
    if (term.kind === "star") items.push(...expandStar(term, site));
    else if (isGenerator(bare)) {
      const generator = await bindGenerator(bare as TermOf<"call">, itemSite, given);
      generators.push(generator);
      items.push(...generator.columns);
    } else {
      if (given && given.length !== 1) throw mistake("Only a generator, such as explode, takes several names.", bare);
      const expression = await bind(bare, itemSite);
      const reused = aliases.find((alias) => traverse.isVolatile(alias.expression) && uses(expression, alias));
      if (reused !== undefined) {
        throw new UnsupportedError(
          `"${reused.name}" is random, so another item of the same SELECT cannot use it. ` +
            `Use it in an outer query.${pointAt(bare.place)}`,
        );
      }
      const item = passedOn(term, itemSite) ?? computed(context, given?.[0] ?? columnName(bare, names), expression);
      items.push({ ...item, term: written });
      if (given) aliases.push(item);
    }
  }
  return { items, generators };
}

function uses(expression: Expression, alias: Named): boolean {
  return traverse.contains(expression, (inner) => inner === alias.expression);
}

function withoutAlias(term: Term): Term {
  return term.kind === "alias" ? withoutAlias(term.child) : term;
}

/** The column, where an item is one and no more. */
function passedOn(term: Term, { context, input, layers }: Site): Named | undefined {
  if (term.kind === "position") return input.columns[term.index];
  const match = term.kind === "column" ? findColumn(context, layers, term) : undefined;
  return match?.fields.length === 0 ? match.column : undefined;
}

async function bindKeys({ keys, refersToItems }: Grouping, items: readonly Item[], site: Site): Promise<Expression[]> {
  const isPlain = (expression: Expression): boolean => !hasAggregate(expression) && !traverse.hasWindow(expression);
  if (keys === "all") {
    // A column of that name wins over the keyword.
    const column: TermOf<"column"> = { kind: "column", parts: ["all"] };
    if (matchesOf(site.context, [...site.layers, items], column).length === 0) {
      return items.map(({ expression }) => expression).filter(isPlain);
    }
    return bindKeys({ keys: [column], refersToItems: true }, items, site);
  }
  const layers = refersToItems ? [...site.layers, items] : site.layers;
  const keySite = { ...site, clause: "GROUP BY", layers, allowsAggregates: false, allowsWindows: false };
  const bound = await mapInTurn(keys, async (term) => {
    if (term.kind === "star") return expandStar(term, site).map(({ expression }) => expression);
    const item = items.find((one) => one.term === term)?.expression;
    const key = item ?? (refersToItems ? ordinal(term, items, "GROUP BY") : undefined) ?? (await bind(term, keySite));
    if (!isPlain(key)) {
      const condition = term.kind === "literal" ? "GROUP_BY_POS_AGGREGATE" : "GROUP_BY_AGGREGATE";
      throw mistake(`[${condition}] A key of a grouping cannot hold an aggregate or a window function.`, term);
    }
    return key;
  });
  return bound.flat();
}

function distinct(child: Plan, columns: readonly ScopeColumn[], sortKeys: readonly Expression[]): Plan {
  for (const { expression } of columns) comparable(expression, "compared by DISTINCT");
  const keys = new Set(columns.map(({ expression }) => expression.id));
  const read = traverse.referencesOf(sortKeys);
  const missing = child.output.find(({ id }) => read.has(id) && !keys.has(id));
  if (missing !== undefined) {
    throw new AnalysisError(
      `[UNRESOLVED_COLUMN] After DISTINCT, ORDER BY can use only the items, not "${missing.name}".`,
    );
  }
  return { kind: "deduplicate", child, keys: [...keys], output: child.output };
}
