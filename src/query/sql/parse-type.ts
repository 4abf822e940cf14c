import * as types from "../../columnar/types.js";
import { didYouMean } from "../../common/nearest.js";
import { Cursor } from "./cursor.js";

const SIMPLE_TYPES = new Map<string, types.DataType>(
  Object.entries({
    VOID: types.VOID,
    BOOLEAN: types.BOOLEAN,
    TINYINT: types.TINYINT,
    BYTE: types.TINYINT,
    SMALLINT: types.SMALLINT,
    SHORT: types.SMALLINT,
    INT: types.INT,
    INTEGER: types.INT,
    BIGINT: types.BIGINT,
    LONG: types.BIGINT,
    FLOAT: types.FLOAT,
    REAL: types.FLOAT,
    DOUBLE: types.DOUBLE,
    STRING: types.STRING,
    BINARY: types.BINARY,
    DATE: types.DATE,
    TIMESTAMP: types.TIMESTAMP,
    TIMESTAMP_LTZ: types.TIMESTAMP,
  }),
);

/** A type holds no strings, so double quotes can only mean a name, whatever the session's setting. */
const ONLY_NAMES = { doubleQuotedNames: true };

/** A type by Spark's name, such as `array<decimal(11,4)>`. */
export function parseDataType(text: string): types.DataType {
  const cursor = new Cursor(text, ONLY_NAMES);
  const type = dataType(cursor);
  cursor.expectEnd();
  return type;
}

/** A schema in Spark's DDL: `id bigint not null, name string`. */
export function parseFields(text: string): readonly types.Field[] {
  const cursor = new Cursor(text, ONLY_NAMES);
  const whole = cursor.sees("STRUCT", "<") ? dataType(cursor) : undefined;
  const fields = whole?.kind === "struct" ? whole.fields : cursor.list(() => field(cursor, { count: 0 }));
  cursor.expectEnd();
  return fields;
}

/** The lexer reads `>>` as one token: this counts the brackets that it closed ahead of time. */
interface Closed {
  count: number;
}

export function dataType(cursor: Cursor, closed: Closed = { count: 0 }): types.DataType {
  const { place } = cursor;
  const name = cursor.name("a type").toUpperCase();
  const simple = SIMPLE_TYPES.get(name);
  if (simple !== undefined) return simple;
  switch (name) {
    case "VARCHAR":
    case "CHAR":
    case "CHARACTER":
      cursor.parenthesized(() => cursor.integer());
      return types.STRING;
    case "DECIMAL":
    case "DEC":
    case "NUMERIC": {
      const sizes = cursor.sees("(") ? cursor.parenthesized(() => cursor.list(() => cursor.integer())) : [10];
      const [precision, scale = 0] = sizes;
      if (sizes.length <= 2 && precision >= 1 && precision <= 38 && scale <= precision) {
        return types.decimalType(precision, scale);
      }
      throw cursor.error("a decimal has a precision from 1 to 38, and a scale of no more than that", place);
    }
    case "ARRAY":
      return bracketed(cursor, closed, () => types.arrayType(dataType(cursor, closed)));
    case "MAP":
      return bracketed(cursor, closed, () => {
        const key = dataType(cursor, closed);
        cursor.expect(",");
        return { kind: "map", key, value: dataType(cursor, closed) };
      });
    case "STRUCT":
      return bracketed(cursor, closed, () => {
        const fields = [field(cursor, closed)];
        while (closed.count === 0 && cursor.accept(",")) fields.push(field(cursor, closed));
        return { kind: "struct", fields };
      });
    case "INTERVAL":
    case "TIMESTAMP_NTZ":
    case "TIME":
    case "VARIANT":
      throw cursor.unsupported(`The type ${name}`, "Use TIMESTAMP, a number or STRING.", place);
    default: {
      const hint = didYouMean(name, [...SIMPLE_TYPES.keys(), "DECIMAL", "ARRAY", "MAP", "STRUCT"]);
      throw cursor.error(`there is no type ${name}.${hint.slice(0, -1)}`, place);
    }
  }
}

function bracketed(cursor: Cursor, closed: Closed, inside: () => types.DataType): types.DataType {
  cursor.expect("<");
  const type = cursor.nested(inside);
  if (closed.count === 0) {
    const brackets = cursor.acceptOne(">", ">>", ">>>");
    if (brackets === undefined) throw cursor.expected('">"');
    closed.count = brackets.length;
  }
  closed.count--;
  return type;
}

function field(cursor: Cursor, closed: Closed): types.Field {
  const name = cursor.name("a field's name");
  cursor.accept(":");
  const type = dataType(cursor, closed);
  return { name, type, nullable: closed.count > 0 || !cursor.accept("NOT", "NULL") };
}
