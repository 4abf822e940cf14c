// A lowered expression: Spark's term, with what Phoenix knows of it.
import { type Decimal, formatDecimal } from "../../columnar/decimal.js";
import type { Comparison } from "../../columnar/predicate.js";
import { type DataType, type Field, FLOATING_DECIMAL, typeName, VOID } from "../../columnar/types.js";
import { AnalysisError, UnsupportedError } from "../../common/errors.js";
import { CannotEvaluate, type Constant, type Known, refuse, toValue } from "../../phoenix/sql/constants.js";
import { BOOLEAN, familyOf, scalar } from "../../phoenix/sql/typing.js";
import type { PhoenixType, ScalarName } from "../../phoenix/table.js";
import { dataTypeOf, elementOf, typeSql } from "../../phoenix/types/types.js";
import { NOMINAL_DECIMAL } from "../../plan/carriers.js";
import { cast, decimalLiteral } from "../sql/terms.js";
import type { Term, TermOf } from "../sql/tree.js";
import { fn, typedLiteral } from "./build.js";

export interface Typed {
  readonly term: Term;
  /** Left out for a bare NULL, and for a struct or map, which can only be passed on. */
  readonly type?: PhoenixType;
  /** The type of `term`. */
  readonly data: DataType;
  /** Left out unless it is known before the query runs. */
  readonly constant?: Constant;
  /** A parameter may stand for a value of another type, as text does for a DECIMAL. */
  readonly isParameter?: boolean;
  readonly notNull?: boolean;
  /** For a column of a table's key, its place among those that the connection sees. */
  readonly keyPosition?: number;
  /** What a function sees, where that is not `term`: a CHAR has its padding. */
  readonly raw?: Term;
  readonly rough?: Rough;
  /** A wider condition on the column beneath, by which a comparison with a constant reaches a key's range. */
  implies?(op: Comparison, constant: Constant): Term | undefined;
}

/** A DECIMAL that may have more places than the engines hold. Its `term` fails on a row where it has. */
export interface Rough {
  /** To 18 places: enough to compare, sort or round it. */
  readonly near: Term;
  readonly isExact: Term;
  readonly recipe?: Recipe;
}

/** How this process gets every digit, from values that an engine holds. */
export interface Recipe {
  readonly inputs: readonly Typed[];
  compute(values: readonly Constant[]): Constant;
}

export const typed = (term: Term, type: PhoenixType): Typed => ({ term, type, data: dataTypeOf(type) });

export const truth = (term: Term): Typed => typed(term, BOOLEAN);

export const rawOf = ({ raw, term }: Typed): Term => raw ?? term;

export const nearOf = ({ rough, term }: Typed): Term => rough?.near ?? term;

export const isBareNull = ({ data }: Typed): boolean => data.kind === "void";

/** From its padded form, if it is a CHAR. */
export function typedText(raw: Term, type: PhoenixType): Typed {
  return type.name === "CHAR" ? { ...typed(fn("rtrim", raw), type), raw } : typed(raw, type);
}

export function typedColumn(term: Term, { type: data, nullable }: Field, type = phoenixTypeOf(data)): Typed {
  const width = type?.name === "CHAR" && !type.array ? type.maxLength : undefined;
  return { term, type, data, notNull: !nullable, raw: width === undefined ? undefined : fn("rpad", term, width, " ") };
}

export function typedConstant({ type, value }: Known): Typed {
  if (type === undefined) return { term: typedLiteral(null, VOID), data: VOID, constant: null };
  const data = dataTypeOf(type);
  const known = { type, data, constant: value, notNull: value !== null };
  if (Array.isArray(value)) {
    const elements = value.map((element) => typedConstant({ type: elementOf(type), value: element }).term);
    return { ...known, term: cast(fn("array", ...elements), data) };
  }
  if (familyOf(type) === "decimal" && value !== null) {
    const text = formatDecimal(value as Decimal);
    const fixed = (value as Decimal).scale <= NOMINAL_DECIMAL.scale ? decimalLiteral(text) : undefined;
    const term = (fixed ?? typedLiteral(text, FLOATING_DECIMAL)) as TermOf<"literal">;
    return { ...known, term, data: term.type };
  }
  const own = toValue(value, type);
  return { ...known, term: typedLiteral(own === undefined ? refuse(`this constant as ${typeSql(type)}`) : own, data) };
}

export const constantTruth = (value: boolean | null): Typed => typedConstant({ type: BOOLEAN, value });

/** Undefined unless every operand is known, and `evaluate` can work it out. */
export function folded(operands: readonly Typed[], evaluate: (known: Known[]) => Known): Typed | undefined {
  if (operands.some(({ constant }) => constant === undefined)) return undefined;
  try {
    return typedConstant(evaluate(operands.map(({ type, constant }) => ({ type, value: constant as Constant }))));
  } catch (error) {
    if (error instanceof CannotEvaluate) return undefined;
    throw error;
  }
}

const SCALARS: Readonly<Partial<Record<DataType["kind"], ScalarName>>> = {
  boolean: "BOOLEAN",
  tinyint: "TINYINT",
  smallint: "SMALLINT",
  int: "INTEGER",
  bigint: "BIGINT",
  float: "FLOAT",
  double: "DOUBLE",
  string: "VARCHAR",
  binary: "VARBINARY",
  date: "DATE",
  timestamp: "TIMESTAMP",
  decimal: "DECIMAL",
};

/** For a column of a temporary view. */
function phoenixTypeOf(data: DataType): PhoenixType | undefined {
  const name = SCALARS[(data.kind === "array" ? data.element : data).kind];
  if (name === undefined) return undefined;
  const size = data.kind === "decimal" && !data.floating && { maxLength: data.precision, scale: data.scale };
  return { ...scalar(name), array: data.kind === "array", ...size };
}

export function mismatch(what: string, operands: readonly Typed[]): AnalysisError {
  const names = operands.map(({ type, data }) => (type ? typeSql(type) : data === VOID ? "NULL" : typeName(data)));
  return new AnalysisError(`Type mismatch: ${what} cannot take (${names.join(", ")}).`);
}

export function unsupported(what: string, wayOut = "Compute it from the DataFrame."): UnsupportedError {
  return new UnsupportedError(`In Phoenix's SQL, ${what} is not supported. ${wayOut}`);
}
