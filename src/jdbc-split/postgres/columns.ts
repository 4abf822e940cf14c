// PostgreSQL's types as Spark's.
import pg from "pg";
import {
  arrayType,
  BIGINT,
  BINARY,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimalType,
  type Field,
  FLOAT,
  FLOATING_DECIMAL,
  INT,
  SMALLINT,
  STRING,
  TIMESTAMP,
} from "../../columnar/types.js";

export interface PostgresColumn extends Field {
  /** The expression to select. Its binary form is the one that `type` is decoded from. */
  readonly sql: string;
  /** The type of a literal to compare `sql` with. Left out where PostgreSQL's comparison is not Spark's. */
  readonly literalType?: string;
}

const { builtins } = pg.types;
const NAME = 19;

const AS_STORED = new Map<number, readonly [DataType, string?]>([
  [builtins.BOOL, [BOOLEAN, "boolean"]],
  [builtins.INT2, [SMALLINT, "int2"]],
  [builtins.INT4, [INT, "int4"]],
  [builtins.INT8, [BIGINT, "int8"]],
  [builtins.FLOAT4, [FLOAT, "float4"]],
  [builtins.FLOAT8, [DOUBLE, "float8"]],
  [builtins.TEXT, [STRING, "text"]],
  [builtins.VARCHAR, [STRING, "text"]],
  // A char(n) comes with its padding, which PostgreSQL ignores when it compares.
  [builtins.BPCHAR, [STRING]],
  [NAME, [STRING]],
  [builtins.BYTEA, [BINARY, "bytea"]],
  [builtins.DATE, [DATE, "date"]],
  [builtins.TIMESTAMP, [TIMESTAMP, "timestamp"]],
  [builtins.TIMESTAMPTZ, [TIMESTAMP, "timestamptz"]],
]);

const CONVERTED = new Map<number, readonly [DataType, string, (column: string) => string]>([
  [builtins.OID, [BIGINT, "int8", (column) => `${column}::int8`]],
  [builtins.MONEY, [DOUBLE, "float8", (column) => `${column}::numeric::float8`]],
  [builtins.TIME, [TIMESTAMP, "timestamp", (column) => `(DATE '1970-01-01' + ${column})`]],
  [builtins.TIMETZ, [TIMESTAMP, "timestamptz", (column) => `(DATE '1970-01-01' + ${column})`]],
]);

/** @param element the type of its elements, if it is an array */
export function toColumn({ name, dataTypeID, dataTypeModifier }: pg.FieldDef, element?: number): PostgresColumn {
  const sql = pg.escapeIdentifier(name);
  const field = { name, nullable: true };
  const oid = element ?? dataTypeID;
  const [type, literalType] =
    oid === builtins.NUMERIC ? [numericType(dataTypeModifier), "numeric"] : (AS_STORED.get(oid) ?? []);
  if (element !== undefined) return { ...field, type: arrayType(type ?? STRING), sql: type ? sql : `${sql}::text[]` };
  if (type !== undefined) return { ...field, type, sql, literalType };
  if (oid === builtins.BIT && dataTypeModifier === 1) return { ...field, type: BOOLEAN, sql: `(${sql} = B'1')` };
  const converted = CONVERTED.get(oid);
  if (converted !== undefined)
    return { ...field, type: converted[0], literalType: converted[1], sql: converted[2](sql) };
  return { ...field, type: STRING, sql: `${sql}::text`, literalType: "text" };
}

function numericType(modifier: number): DataType {
  if (modifier < 0) return FLOATING_DECIMAL;
  const precision = (modifier - 4) >> 16;
  // Eleven signed bits: a scale may be negative, or above the precision.
  const scale = ((modifier - 4) << 21) >> 21;
  const digits = scale < 0 ? precision - scale : Math.max(precision, scale);
  return digits > FLOATING_DECIMAL.precision ? FLOATING_DECIMAL : decimalType(digits, Math.max(scale, 0));
}
