// Computes the small side of a join or a subquery first, so that its values become the key ranges of the other's scan.
import { toTuples } from "../columnar/rows.js";
import { type Batch, type Value, valueBytes } from "../columnar/vector.js";
import type { Engine } from "../engine/engine.js";
import { streamPlan, streams } from "../engine/local/stream.js";
import { leavesOf } from "../engine/local/walk.js";
import { constantOf, literal } from "../functions/index.js";
import type { Expression } from "../plan/expression.js";
import type { Plan } from "../plan/plan.js";
import { foldConstants } from "../query/optimizer/fold.js";
import { amongTuples, type KeyTarget, keyTarget, narrowScan } from "../query/optimizer/narrow-scan.js";
import { isCorrelated, type Pairing, pairingsOf } from "../query/optimizer/pairings.js";
import { conjuncts, where } from "../query/optimizer/push-filters.js";
import { draws } from "../query/optimizer/settle-order.js";
import * as traverse from "../query/traverse.js";

const MOST_BYTES = 32 << 20;
/** Where either of two whole tables may be the small one, this much of each is read before more of one. */
const GLANCE_ROWS = 100;

/** The same engine, with joins that look up by key. A side of more than `mostRows()` rows is not small. */
export function withSmallSidesFirst(engine: Engine, mostRows: () => number): Engine {
  return {
    rdds: engine.rdds,
    uncache: (key) => engine.uncache(key),
    stop: () => engine.stop(),
    run: (plan, signal, options) => (mayLookUp(plan) ? run(plan, signal) : engine.run(plan, signal, options)),
    async write(plan, save, signal) {
      if (!mayLookUp(plan)) return engine.write(plan, save, signal);
      // An engine reads before it writes where it sees a scan of the saved table, and it does not look beneath a cache.
      const readsItself = (node: Plan): boolean =>
        node.kind === "external" || (node.kind === "scan" && node.source.liveTable === save.table);
      const sides = new SmallSides(engine, mostRows(), signal, save.isStaged || !nodesOf(plan).some(readsItself));
      try {
        return await engine.write(await sides.narrow(plan), save, signal);
      } finally {
        await sides.release();
      }
    },
  };

  async function* run(plan: Plan, signal?: AbortSignal): AsyncGenerator<Batch> {
    const sides = new SmallSides(engine, mostRows(), signal);
    try {
      yield* engine.run(await sides.narrow(plan), signal);
    } finally {
      await sides.release();
    }
  }

  function mayLookUp(plan: Plan): boolean {
    const nodes = nodesOf(plan);
    const pairs = nodes.some(
      (node) => node.kind === "join" || (node.kind === "filter" && traverse.hasSubquery(node.condition)),
    );
    return pairs && nodes.some((node) => node.kind === "scan" && node.source.keys !== undefined) && mostRows() > 0;
  }
}

/** Short of those beneath a cache. It walks without recursion: a plan that is too deep is the engine's to report. */
function nodesOf(plan: Plan): Plan[] {
  const nodes = [plan];
  for (const node of nodes)
    if (node.kind !== "cache") nodes.push(...traverse.childPlans(node), ...traverse.subqueriesOf(node));
  return nodes;
}

/**
 * How to find out whether a side is small, the most promising first. The first rows of a `filtered` or `whole` table are
 * read, and read again if there are many. What must be `stored` is computed once, whatever its size.
 */
const PROBES = ["bounded", "filtered", "glance", "stored", "whole"] as const;
type Probe = (typeof PROBES)[number];

class SmallSides {
  private readonly cacheKeys: object[] = [];
  /** The scans that have been given values. */
  private readonly narrowed = new Set<Plan>();

  constructor(
    private readonly engine: Engine,
    private readonly mostRows: number,
    private readonly signal?: AbortSignal,
    private readonly mayStore = true,
  ) {}

  async release(): Promise<void> {
    await Promise.all(this.cacheKeys.map((key) => this.engine.uncache(key)));
  }

  /** A plan with the same rows. */
  async narrow(given: Plan): Promise<Plan> {
    // Waiting first empties the stack.
    await undefined;
    if (given.kind === "cache") return given;
    // From the top, values reach a scan that may then be small itself. From the bottom, a join that looked up may be.
    const tried = new Set<string>();
    const plan = await this.narrowInputs(await this.narrowPairings(await this.withScalars(given), tried, true));
    return this.narrowPairings(plan, tried, false);
  }

  private async narrowInputs(plan: Plan): Promise<Plan> {
    const inputs = new Map<Plan, Plan>();
    for (const input of traverse.childPlans(plan)) inputs.set(input, await this.narrow(input));
    for (const input of traverse.subqueriesOf(plan))
      if (!isCorrelated(input)) inputs.set(input, await this.narrow(input));
    const replace = (input: Plan): Plan => inputs.get(input) ?? input;
    const inExpression = (expression: Expression): Expression => {
      const result = traverse.mapChildren(expression, inExpression);
      return "plan" in result ? { ...result, plan: replace(result.plan) } : result;
    };
    return traverse.mapExpressions(traverse.mapChildPlans(plan, replace), inExpression);
  }

  /** Works out the scalar subqueries that a filter compares with a key. */
  private async withScalars(plan: Plan): Promise<Plan> {
    if (plan.kind !== "filter" || !traverse.hasSubquery(plan.condition) || draws(plan)) return plan;
    let { child } = plan;
    const kept: Expression[] = [];
    for (const condition of conjuncts(plan.condition)) {
      const parts = traverse.descendants(condition);
      const subqueries = parts.filter((part) => "plan" in part);
      const isClosed = subqueries.every((one) => one.kind === "scalarSubquery" && !isCorrelated(one.plan));
      const columns = parts.filter(({ kind }) => kind === "attribute");
      const target = subqueries.length > 0 && isClosed ? keyTarget(child, columns) : undefined;
      const known = target ? foldConstants(await this.withValues(condition, subqueries)) : condition;
      const narrow = target && this.narrowScan(child, target, known);
      if (narrow === undefined) kept.push(known);
      else child = narrow;
    }
    return where(child, kept);
  }

  private async withValues(condition: Expression, subqueries: readonly Extract<Expression, { plan: Plan }>[]) {
    const values = new Map<Expression, Expression>();
    for (const subquery of subqueries) {
      const batches = await this.firstRows(await this.narrow(subquery.plan), 2);
      const rows = batches.flatMap(toTuples);
      const value = rows[0]?.[0] ?? null;
      // A second row is the engine's to report.
      const plan: Plan = { kind: "local", batches, output: subquery.plan.output };
      values.set(subquery, rows.length > 1 ? { ...subquery, plan } : literal(value, subquery.type));
    }
    const replace = (part: Expression): Expression => values.get(part) ?? traverse.mapChildren(part, replace);
    return replace(condition);
  }

  /**
   * @param tried the probes that need no second try
   * @param isEarly whether the node's inputs have yet to be narrowed
   */
  private async narrowPairings(plan: Plan, tried: Set<string>, isEarly: boolean): Promise<Plan> {
    for (const pairing of draws(plan) ? [] : pairingsOf(plan)) {
      const narrow = await this.narrowPairing(pairing, tried, isEarly);
      if (narrow !== undefined) return narrow.kind === plan.kind ? this.narrowPairings(narrow, tried, isEarly) : narrow;
    }
    return plan;
  }

  private async narrowPairing(pairing: Pairing, tried: Set<string>, isEarly: boolean): Promise<Plan | undefined> {
    const { keys, mayThin } = pairing;
    const sides: [Plan, Plan] = [...pairing.sides];
    const name = String(keys.map((each) => [...traverse.referencesOf(each)]));
    const targets = [0, 1].map((side) => (mayThin[side] ? keyTarget(sides[side], keys[side]) : undefined));
    const attempts = [1, 0].flatMap((small) => {
      const target = targets[1 - small];
      const found = target && !tried.has(name) ? this.probeOf(sides[small]) : undefined;
      if (target === undefined || found === undefined || (found === "stored" && !this.mayStore)) return [];
      let probes: Probe[] = [found];
      // The other side may be the small one, if only once its own joins have looked up.
      if (found === "whole" && targets[small] !== undefined && this.mostRows > GLANCE_ROWS)
        probes = isEarly && this.probeOf(sides[1 - small]) === undefined ? ["glance"] : ["glance", "whole"];
      return probes
        .filter((probe) => !tried.has(`${name} ${small} ${probe}`))
        .map((probe) => ({ small, target, probe }));
    });
    if (attempts.length === 0) return undefined;
    for (const { small, probe } of attempts) tried.add(`${name} ${small} ${probe}`);
    attempts.sort((a, b) => PROBES.indexOf(a.probe) - PROBES.indexOf(b.probe));
    for (const { small, target, probe } of attempts) {
      const other = 1 - small;
      if (sides[other] !== pairing.sides[other]) continue;
      if (probe === "bounded" || probe === "stored") sides[small] = await this.narrow(sides[small]);
      if (probe === "stored") {
        sides[small] = this.stored(sides[small]);
        tried.add(`${name} ${small} bounded`);
      }
      const rows = await this.ifSmall(sides[small], probe === "glance" ? GLANCE_ROWS : this.mostRows);
      if (rows === undefined) continue;
      const [own, columns] = [small, other].map((side) => target.used.map((position) => keys[side][position]));
      const narrow = this.narrowScan(sides[other], target, amongTuples(columns, await this.evaluate(own, rows)));
      sides[small] = rows;
      sides[other] = narrow ?? sides[other];
      tried.add(name);
      return pairing.rebuild(sides, narrow !== undefined && other === 0 && keys[0].length === 1);
    }
    return pairing.rebuild(sides, false);
  }

  /** Undefined where finding out could cost as much as the query. */
  private probeOf(side: Plan): Probe | undefined {
    switch (side.kind) {
      case "local":
      case "range":
      case "cache":
        return "bounded";
      case "scan":
        return side.request.filters.length > 0 ? "filtered" : "whole";
      case "limit":
        return (side.limit ?? Number.POSITIVE_INFINITY) <= this.mostRows ? "bounded" : undefined;
      case "aggregate":
        return side.keys.length === 0 ? "bounded" : "stored";
      case "external":
      case "deduplicate":
        return "stored";
      case "project":
      case "filter":
      case "generate": {
        const below = draws(side) ? undefined : this.probeOf(side.child);
        const isPlain = !traverse
          .expressionsOf(side)
          .some((one) => traverse.hasWindow(one) || traverse.hasSubquery(one));
        if (below === "bounded") return isPlain && side.kind !== "generate" ? below : "stored";
        if (!isPlain && below !== "stored") return this.isLookedUp(side) ? "stored" : undefined;
        return below === "whole" && side.kind === "filter" ? "filtered" : below;
      }
      default:
        return this.isLookedUp(side) ? "stored" : undefined;
    }
  }

  private isLookedUp(plan: Plan): boolean {
    return leavesOf(plan).every((leaf) => leaf.kind === "local" || this.narrowed.has(leaf));
  }

  private narrowScan(plan: Plan, target: KeyTarget, condition: Expression): Plan | undefined {
    const narrow = narrowScan(plan, target, condition);
    if (narrow !== undefined) this.narrowed.add(narrow.scan);
    return narrow?.plan;
  }

  private stored(child: Plan): Plan {
    const key = {};
    this.cacheKeys.push(key);
    return { kind: "cache", child, key, output: child.output };
  }

  private async ifSmall(side: Plan, mostRows: number): Promise<(Plan & { kind: "local" }) | undefined> {
    const batches: Batch[] = [];
    let [rows, bytes] = [0, 0];
    for await (const batch of this.read(side, mostRows + 1)) {
      batches.push(batch);
      rows += batch.length;
      bytes += valueBytes(batch);
      if (rows > mostRows || bytes > MOST_BYTES) return undefined;
    }
    return { kind: "local", batches, output: side.output };
  }

  private async firstRows(plan: Plan, limit: number): Promise<Batch[]> {
    const batches: Batch[] = [];
    for await (const batch of this.read(plan, limit)) batches.push(batch);
    return batches;
  }

  private read(child: Plan, limit: number): AsyncIterable<Batch> {
    const plan: Plan = { kind: "limit", child: limited(child, limit), limit, offset: 0, output: child.output };
    const { signal } = this;
    // Rows that are in this process need no job on a cluster.
    const isHere = streams(plan) && leavesOf(plan).every(({ kind }) => kind === "local" || kind === "range");
    return isHere ? streamPlan(plan, { threads: 1, ordered: true, signal }) : this.engine.run(plan, signal);
  }

  /** The expressions' values for each row. An engine computes those that do not fold. */
  private async evaluate(expressions: readonly Expression[], rows: Plan & { kind: "local" }): Promise<Value[][]> {
    const positions = new Map(rows.output.map(({ id }, i) => [id, i]));
    const tuples = rows.batches.flatMap(toTuples).map((row) =>
      expressions.map((expression) => {
        const bound = traverse.substitute(expression, ({ id, type }) =>
          literal(row[positions.get(id) as number], type),
        );
        return constantOf(foldConstants(bound));
      }),
    );
    if (tuples.every((tuple): tuple is Value[] => !tuple.includes(undefined))) return tuples;
    const output = expressions.map(({ type, nullable }) => ({ id: traverse.newId(), name: "key", type, nullable }));
    return (await this.firstRows({ kind: "project", child: rows, expressions, output }, tuples.length)).flatMap(
      toTuples,
    );
  }
}

/** Tells a scan that only `limit` of its rows are wanted, where each of them becomes a row of the plan. */
function limited(plan: Plan, limit: number): Plan {
  if (plan.kind === "project" && !plan.expressions.some(traverse.hasWindow))
    return { ...plan, child: limited(plan.child, limit) };
  if (plan.kind !== "scan") return plan;
  return { ...plan, request: { ...plan.request, limit: Math.min(limit, plan.request.limit ?? limit) } };
}
