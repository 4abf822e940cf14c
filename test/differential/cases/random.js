// Seeded random queries: well-typed expressions, nested a few deep, over random rows.
import { seededRandom } from "#test/support/random.js";
import { table } from "../harness/tables.js";

const random = seededRandom(5);
const { pick, int, chance, array } = random;

const decimalText = (whole, scale) => `${int(-whole, whole)}.${String(int(0, 10 ** scale - 1)).padStart(scale, "0")}`;
const VALUES = {
  int: () => pick([0, 1, -1, int(-9, 9), int(-1000, 1000)]),
  bigint: () => pick([0, int(-9, 9), int(-1e10, 1e10)]),
  double: () =>
    `'${pick([0, "-0.0", "nan", "inf", 0.5, -2.5, decimalText(99, 3), decimalText(99, 3), decimalText(1e6, 1)])}'`,
  "decimal(8,3)": () => `'${pick([0, 1.5, decimalText(99, 3), decimalText(9999, 3)])}'`,
  string: () => `'${array(int(0, 6), () => pick([..."abAB 1,_é😀"])).join("")}'`,
  date: () => `'${int(1965, 2030)}-${int(1, 12)}-${pick([1, 28, int(1, 28)])}'`,
  timestamp: () =>
    `'${int(1965, 2030)}-${int(1, 12)}-${int(1, 28)} ${int(0, 23)}:${int(0, 59)}:${int(0, 59)}.${int(0, 999999)}'`,
  boolean: () => chance(0.5),
};

/** In a form, a capital in braces stands for an expression of that kind. */
const KINDS = {
  I: {
    columns: "i j l",
    literals: "0 1 2 -3 7 100L",
    forms:
      "({I} + {I}); ({I} - {I}); ({I} * 3); try_mod({I}, {I}); ({I} div 7); pmod({I}, 5); abs({I}); length({S}); instr({S}, {S}); year({D}); dayofweek({D}); datediff({D}, {D}); hour({T}); int({B}); TRY_CAST({M} AS int); TRY_CAST({F} AS int); TRY_CAST({S} AS int); round({I}, -1); size(split({S}, ',')); ({I} & {I})",
  },
  F: {
    columns: "x y",
    literals: "0d 1.5d -2e3",
    forms:
      "({F} + {N}); ({F} * {N}); ({N} - {F}); try_divide({N}, {F}); try_divide({I}, {I}); try_mod({F}, {F}); abs({F}); sqrt({N}); round({F}, 1); double({M}); signum({N}); nanvl({F}, {F}); months_between({T}, {D})",
  },
  M: {
    columns: "m n",
    literals: "0.0 1.25 -0.001",
    forms:
      "({M} + {M}); ({M} - {I}); ({M} * {M}); ({I} * {M}); try_divide({M}, {M}); try_divide({M}, {I}); try_mod({M}, {M}); round({M}, 1); bround({M}, 2); floor({M}); abs({M}); TRY_CAST({F} AS decimal(10,2)); TRY_CAST({M} AS decimal(6,1))",
  },
  S: {
    columns: "s u",
    literals: "'' 'a' ',' 'é'",
    forms:
      "upper({S}); lower({S}); initcap({S}); trim({S}); reverse({S}); ({S} || {S}); concat_ws('-', {S}, {N}); substr({S}, j % 5, 3); left({S}, 2); lpad({S}, 5, {S}); replace({S}, {S}, {S}); regexp_replace({S}, '[ab]+', '#'); string({I}); string({M}); string({D}); string({T}); string({B}); date_format({T}, 'd MMM yy H:mm')",
  },
  D: {
    columns: "d",
    literals: "DATE'2000-02-29'",
    forms: "date_add({D}, j); add_months({D}, j % 50); last_day({D}); trunc({D}, 'week'); date({T})",
  },
  T: {
    columns: "t",
    literals: "timestamp(0)",
    forms: "timestamp({D}); date_trunc('hour', {T}); timestampadd(MINUTE, j, {T}); timestampadd(MONTH, j % 50, {T})",
  },
  B: {
    columns: "b",
    literals: "true",
    forms:
      "({N} < {N}); ({N} = {N}); ({N} <=> {N}); ({S} >= {S}); ({D} <= {T}); ({B} AND {B}); ({B} OR {B}); (NOT {B}); ({N} IS NULL); ({I} IN (1, {I}, 0)); ({S} LIKE '%a_%'); contains({S}, {S}); isnan({F}); ({M} BETWEEN {I} AND {M})",
  },
};
const GENERIC =
  "coalesce({?}, {?}); if({B}, {?}, {?}); nullif({?}, {?}); greatest({?}, {?}); CASE WHEN {B} THEN {?} END";

function expression(wanted, depth) {
  const kind = wanted === "N" ? pick(["I", "F", "M"]) : wanted;
  const { columns, literals, forms } = KINDS[kind];
  if (depth === 0 || chance(0.1)) return pick((chance(0.8) ? columns : literals).split(" "));
  const form = pick((chance(0.15) ? GENERIC.replaceAll("?", kind) : forms).split("; "));
  return form.replace(/\{(\w)\}/g, (_, inner) => expression(inner, depth - 1));
}

const COLUMNS =
  "i int | j int | l bigint | x double | y double | m decimal(8,3) | n decimal(8,3) | s string | u string | d date | t timestamp | b boolean";
const row = () =>
  COLUMNS.split(" | ")
    .map((column) => (chance(0.12) ? "NULL" : VALUES[column.split(" ")[1]]()))
    .join(", ");

export const tables = { drawn: table(COLUMNS, array(30, row)) };

const any = (depth) => expression(pick(Object.keys(KINDS)), depth);
const named = (expressions) => expressions.map((sql, i) => `${sql} AS c${i}`).join(", ");
const order = () => `${any(1)} ${pick(["ASC", "DESC"])} NULLS ${pick(["FIRST", "LAST"])}`;
/** Never a lone number, which a sort would take for a column's position. */
const key = () => `if(id > 0, ${any(1)}, NULL)`;
const aggregate = () =>
  pick([
    `sum(${expression(pick(["I", "M"]), 2)})`,
    `avg(${expression("M", 1)})`,
    `count(DISTINCT ${any(1)})`,
    `max(${expression(pick([..."IMSDT"]), 2)})`,
    `count_if(${expression("B", 2)})`,
  ]);

const SHAPES = [
  [50, () => `SELECT id, ${named(array(6, () => any(3)))} FROM drawn`],
  [15, () => `SELECT id, ${named(array(2, () => any(2)))} FROM drawn WHERE ${expression("B", 3)}`],
  [12, () => `SELECT ${key()} AS k, ${named(array(3, aggregate))} FROM drawn GROUP BY 1`],
  [8, () => `SELECT id FROM drawn ORDER BY ${key()} ${pick(["ASC", "DESC"])}, ${key()} NULLS LAST, id`],
  [
    8,
    () =>
      `SELECT id, ${pick(["rank()", "sum(m)", "count(x)", "min(s)"])} OVER (PARTITION BY ${expression("B", 1)} ORDER BY ${order()}) AS w FROM drawn`,
  ],
  [
    8,
    () =>
      `SELECT a.id, b.id AS other FROM (SELECT id, ${expression("N", 1)} AS k FROM drawn) a ${pick(["INNER", "LEFT", "FULL"])} JOIN (SELECT id, ${expression("N", 1)} AS k FROM drawn) b ON a.k ${pick(["=", "<=>"])} b.k`,
  ],
];

export const cases = SHAPES.flatMap(([count, draw]) => array(count, draw)).map((sql) => ({
  sql,
  ordered: /, id$/.test(sql),
  fails: "perhaps",
}));
