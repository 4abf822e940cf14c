// Calls: those that the analyser rewrites, and the rest, which the function registry types.
import { randomBytes } from "node:crypto";
import { BIGINT, INT, STRING, TINYINT, typeName } from "../../columnar/types.js";
import {
  castTo,
  functionKind,
  literal,
  resolveAggregate,
  resolveCall,
  resolveWithoutArguments,
} from "../../functions/index.js";
import type { AggregateCall, Expression } from "../../plan/expression.js";
import { balanced, call } from "../sql/terms.js";
import type { Interval, Term, TermOf } from "../sql/tree.js";
import { contains, idsOf, referencesOf } from "../traverse.js";
import { at, bind, expandStar, mistake, type Site, unknownAsFalse } from "./bind.js";
import { mapInTurn } from "./context.js";
import { isGenerator } from "./generators.js";
import { matchesOf, ownLayers } from "./lookup.js";
import { withInLists } from "./or-chain.js";
import { settled } from "./quotes.js";

type Call = TermOf<"call">;

const MICROS_PER_DAY = 86_400_000_000n;

/** An aggregate, or the GROUPING or GROUPING_ID that stands in until the keys are known. */
export function isGroupLevel(expression: Expression): boolean {
  return expression.kind === "aggregate" || (expression.kind === "call" && /^grouping(_id)?$/.test(expression.name));
}

export function hasAggregate(expression: Expression): boolean {
  return contains(expression, isGroupLevel);
}

export async function bindCall(term: Call, site: Site): Promise<Expression> {
  const { name, args, place } = term;
  const rewritten = await rewrite(term, site);
  const kind = rewritten ? "scalar" : at(place, () => functionKind(name));
  if (kind === "window") throw mistake(`[WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE] ${name} needs OVER, or over().`, term);
  if (kind === "aggregate") return bindAggregate(term, site);
  if (term.distinct || term.filter || term.ignoreNulls) {
    throw mistake(`${name} is no aggregate, so it takes no DISTINCT, FILTER or IGNORE NULLS.`, term);
  }
  const bound = rewritten ? [] : await bindArguments(args, site);
  const result = rewritten ?? at(place, () => resolveCall(name, bound));
  const addsDays = result.kind === "call" && /^date_(add|sub)$/.test(result.name) && (name === "+" || name === "-");
  if (addsDays) site.names?.set(term, result.name);
  return result;
}

async function bindArguments(args: readonly Term[], site: Site): Promise<Expression[]> {
  const bound = await mapInTurn(args, async (arg) =>
    arg.kind === "star" ? expandStar(arg, site).map(({ expression }) => expression) : bind(arg, site),
  );
  return bound.flat();
}

/** The call of an aggregate, or of a window. */
export async function bindAggregateCall(term: Call, site: Site): Promise<Expression & AggregateCall> {
  const { name, args, distinct, ignoreNulls, place } = term;
  const countsRows = name === "count" && args.length === 1 && args[0].kind === "star" && !distinct;
  if (countsRows && (args[0] as TermOf<"star">).qualifier.length > 0) {
    throw mistake(
      "[INVALID_USAGE_OF_STAR_WITH_TABLE_IDENTIFIER_IN_COUNT] count(t.*) is not allowed. Write count(*), or count a column.",
      term,
    );
  }
  const bound = countsRows ? [literal(1, INT)] : await bindArguments(args, site);
  const filter = term.filter && (await bind(term.filter, site));
  return at(place, () => resolveAggregate(name, bound, { distinct, ignoreNulls, filter }));
}

function insideAggregate(term: Call, site: Site): Site {
  const clause = "the arguments of an aggregate";
  if (!site.allowsAggregates) {
    const conditions = {
      WHERE: "INVALID_WHERE_CONDITION",
      "GROUP BY": "GROUP_BY_AGGREGATE",
      [clause]: "NESTED_AGGREGATE_FUNCTION",
    };
    const condition = conditions[site.clause as keyof typeof conditions] ?? "UNSUPPORTED_EXPR_FOR_OPERATOR";
    throw mistake(`[${condition}] The aggregate ${term.name} cannot be used in ${site.clause}.`, term);
  }
  return { ...site, clause, layers: ownLayers(site.input), allowsAggregates: false, allowsWindows: false };
}

async function bindAggregate(term: Call, site: Site): Promise<Expression> {
  const aggregate = await bindAggregateCall(term, insideAggregate(term, site));
  const read = referencesOf(aggregate.args);
  const own = idsOf(site.input.plan);
  const outer = site.context.outer.flat().map(({ expression }) => expression);
  if (outer.some((one) => one.kind === "attribute" && read.has(one.id) && !own.has(one.id))) {
    throw mistake(`The aggregate ${term.name} in a subquery cannot read a column of the query around it.`, term);
  }
  return aggregate;
}

async function rewrite(term: Call, site: Site): Promise<Expression | undefined> {
  const { name, args, place } = term;
  if (isGenerator(term)) throw mistake(`[UNSUPPORTED_GENERATOR] ${name} must be a whole item of a select.`, term);
  switch (name) {
    case "and":
    case "or": {
      if (args.length !== 2) return undefined;
      const operands = await mapInTurn(flatten(term), (operand) => bind(operand, site));
      const joined = name === "or" ? withInLists(operands) : operands;
      return at(place, () => balanced(joined, (left, right) => resolveCall(name, [left, right])));
    }
    case "between": {
      if (args.length !== 3) throw mistake("between takes a value and two bounds.", term);
      const [value, lower, upper] = await mapInTurn(args, (arg) => bind(arg, site));
      return at(place, () =>
        resolveCall("and", [resolveCall(">=", [value, lower]), resolveCall("<=", [value, upper])]),
      );
    }
    case "not":
      return args.length === 1 && testsSubquery(args[0]) ? bindNegation(term, site) : undefined;
    case "struct":
      return bindStruct(term, site);
    case "in":
      if (args.slice(1).some(isBoundList)) return bindBoundLists(term, site);
      return args.length === 1 ? bindEmptyIn(args[0], site) : bindTuples(term, site);
    case "=":
    case "<=>":
      return bindTuples(term, site) ?? bindSelfJoinKey(term, site);
    case "<":
    case "<=":
    case ">":
    case ">=":
      return bindTuples(term, site);
    case "+":
    case "-":
      if (args[1]?.kind === "interval") return addInterval(await bind(args[0], site), args[1], term);
      if (args[0]?.kind === "interval" && name === "+") return addInterval(await bind(args[1], site), args[0], term);
      return undefined;
    case "grouping":
    case "grouping_id": {
      const keys = await bindArguments(args, insideAggregate(term, site));
      return { kind: "call", name, args: keys, type: name === "grouping" ? TINYINT : BIGINT, nullable: false };
    }
    default:
      if (args.length > 0) return undefined;
      return resolveWithoutArguments(name, site.context.now, () => seedOf(term));
  }
}

const seeds = new WeakMap<Term, bigint>();

/** As in Spark, a call keeps the seed that it first drew, so that two filters on one random column divide the rows. */
function seedOf(term: Term): Expression {
  const seed = seeds.get(term) ?? randomBytes(8).readBigInt64LE();
  seeds.set(term, seed);
  return literal(seed, BIGINT);
}

/** The operands of a chain of one operator, without recursion: a loop may have built a long one. */
function flatten(chain: Call): Term[] {
  const operands: Term[] = [];
  const pending: Term[] = [chain];
  for (let term = pending.pop(); term !== undefined; term = pending.pop()) {
    if (term.kind !== "call" || term.name !== chain.name || term.args.length !== 2) operands.push(term);
    else pending.push(term.args[1], term.args[0]);
  }
  return operands;
}

async function bindStruct({ args, place }: Call, site: Site): Promise<Expression> {
  const fields = await mapInTurn(args, async (written) => {
    const arg = settled(written, site);
    if (arg.kind === "star") return expandStar(arg, site);
    const name = arg.kind === "alias" ? arg.names[0] : arg.kind === "column" ? arg.parts.at(-1) : undefined;
    return { name, expression: await bind(arg, site) };
  });
  const pairs = fields
    .flat()
    .flatMap(({ name, expression }, i) => [literal(name ?? `col${i + 1}`, STRING), expression]);
  return at(place, () => resolveCall("named_struct", pairs));
}

async function bindEmptyIn(value: Term, site: Site): Promise<Expression> {
  await bind(value, site);
  return literal(false, { kind: "boolean" });
}

/** An array that the program gave as a value. The elements of one that is written in SQL have places there. */
function isBoundList(term: Term): term is Call {
  return term.kind === "call" && term.name === "array" && term.args.every(({ place }) => place === undefined);
}

/** In `K IN (?)` an array stands for its elements, unless K is one too. For `(A, B) IN (?)` each is an array of parts. */
async function bindBoundLists(term: Call, site: Site): Promise<Expression> {
  const [subject, ...list] = term.args;
  const isRow = subject.kind === "call" && subject.name === "struct";
  const tested = await bind(subject, site);
  const isSpread = tested.type.kind !== "array";
  const items = list.flatMap((item) => (isSpread && isBoundList(item) ? item.args : [item]));
  if (items.length === 0) return literal(false, { kind: "boolean" });
  const rows = items.map((item) => (isRow && isBoundList(item) ? call("struct", ...item.args) : item));
  const tuples = await bindTuples({ ...term, args: [subject, ...rows] }, site);
  const bound = tuples ? [] : await mapInTurn(rows, (item) => bind(item, site));
  return tuples ?? at(term.place, () => resolveCall("in", [tested, ...bound]));
}

/** `(a, b) IN ((1, 2), (3, 4))` and `(a, b) < (1, 2)`. Equality goes part by part, so that it can reach a row key. */
function bindTuples({ name, args, place }: Call, site: Site): Promise<Expression> | undefined {
  const tuples = args.map((arg) => (arg.kind === "call" && arg.name === "struct" ? arg.args : []));
  const [first, ...others] = tuples;
  if (others.length === 0 || first.length === 0 || others.some(({ length }) => length !== first.length))
    return undefined;
  if (tuples.flat().some(({ kind }) => kind === "star")) return undefined;
  if (!["in", "=", "<=>"].includes(name)) {
    const part = (term: Term, i: number): Term[] => [{ kind: "literal", value: `col${i + 1}`, type: STRING }, term];
    return bind({ ...call(name, ...tuples.map((tuple) => call("named_struct", ...tuple.flatMap(part)))), place }, site);
  }
  // Inside a struct, Spark takes null to equal null.
  const equals = (tuple: readonly Term[]): Term =>
    balanced(
      tuple.map((part, i): Term => ({ ...call("<=>", first[i], part), place })),
      (left, right) => call("and", left, right),
    );
  return bind(
    balanced(others.map(equals), (left, right) => call("or", left, right)),
    site,
  );
}

/** In `df.join(df, df.col("k").equalTo(df.col("k")))`, Spark takes one `k` from each side. */
function bindSelfJoinKey({ name, args }: Call, { context, layers }: Site): Expression | undefined {
  const [left, right] = args.map((arg) => (arg.kind === "column" && arg.origin ? matchesOf(context, layers, arg) : []));
  const isPair = args.length === 2 && left.length === 2 && right.length === 2 && left[0].fields.length === 0;
  if (!isPair || left.some(({ column }, i) => column.identity !== right[i].column.identity)) return undefined;
  return resolveCall(name, [left[0].column.expression, right[1].column.expression]);
}

function addInterval(instant: Expression, { months, micros, hasTime }: Interval, term: Call): Expression {
  const { kind } = instant.type;
  if (!["date", "timestamp", "string", "void"].includes(kind)) {
    throw mistake(`[DATATYPE_MISMATCH] An INTERVAL cannot be added to ${typeName(instant.type)}.`, term);
  }
  const sign = term.name === "-" ? -1n : 1n;
  const amount = sign * (months === 0 ? micros : BigInt(months));
  if (kind === "date" && months !== 0) return resolveCall("add_months", [instant, literal(Number(amount), INT)]);
  if (kind === "date" && !hasTime)
    return resolveCall("date_add", [instant, literal(Number(amount / MICROS_PER_DAY), INT)]);
  const unit = literal(months === 0 ? "MICROSECOND" : "MONTH", STRING);
  const sum = resolveCall("timestampadd", [unit, literal(amount, BIGINT), instant]);
  return kind === "string" ? castTo(sum, STRING) : sum;
}

function testsSubquery(term: Term): boolean {
  if (term.kind !== "call") return term.kind === "inSubquery";
  if (term.name === "not") return term.args.some(testsSubquery);
  return /^(and|or)$/.test(term.name) && term.args.length === 2 && flatten(term).some(testsSubquery);
}

/** Spark moves a NOT down to each IN over a subquery, before it takes an unknown answer for false. */
async function bindNegation(not: Call, site: Site): Promise<Expression> {
  const [test] = not.args;
  if (test.kind !== "call")
    return unknownAsFalse(resolveCall("not", [await bind(test, { ...site, clause: "NOT IN" })]), site);
  if (test.name === "not") return bind(test.args[0], site);
  const name = test.name === "and" ? "or" : "and";
  const negated = flatten(test).map((arg): Term => ({ ...not, args: [arg] }));
  return bind(
    balanced(negated, (left, right) => ({ ...test, name, args: [left, right] })),
    site,
  );
}
