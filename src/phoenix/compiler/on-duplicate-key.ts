// The attribute `_ATOMIC_OP_ATTRIB`, with which a server updates a row that exists in place of writing the one sent.
import { ByteWriter } from "../../common/byte-writer.js";
import { concatBytes, utf8 } from "../../common/bytes.js";
import { AnalysisError, UnsupportedError, ValueError } from "../../common/errors.js";
import { writeVint } from "../../common/vint.js";
import { type Input, message } from "../../hbase/protobuf.js";
import { writeColumnExpression } from "../indexes/writables.js";
import { columnName, errorFieldsOf } from "../names.js";
import { call, literal, type ServerExpression, VARBINARY } from "../pushdown/expressions.js";
import { type Bindings, CannotEvaluate, refuse } from "../sql/constants.js";
import type { OnDuplicateKey, PhoenixExpression } from "../sql/syntax.js";
import { commonType, familyOf, isTimestamp } from "../sql/typing.js";
import type { PhoenixColumn, PhoenixTable } from "../table.js";
import { typeSql } from "../types/types.js";
import { type Compiled, coerced, constantAs, mismatch, nullOf, orElse, scaleOf } from "./compiled.js";
import { Compiler } from "./compiler.js";

const PColumn = message({
  name: [1, "string"],
  family: [2, "string"],
  type: [3, "string"],
  maxLength: [4, "int32"],
  scale: [5, "int32"],
  nullable: [6, "bool"],
  position: [7, "int32"],
  sortOrder: [8, "int32"],
  defaultValue: [12, "string"],
  qualifier: [15, "bytes"],
});
const PTable = message({
  schemaName: [1, "string"],
  tableName: [2, "string"],
  type: [3, "int32"],
  sequenceNumber: [5, "int64"],
  timestamp: [6, "int64"],
  saltBuckets: [8, "int32"],
  columns: [9, PColumn, "repeated"],
  immutableRows: [11, "bool"],
  walDisabled: [15, "bool"],
  multiTenant: [16, "bool"],
  storeNulls: [24, "bool"],
  rowKeyOrderOptimizable: [26, "bool"],
  encodingScheme: [35, "bytes"],
});
/** A message of one field is its tag, and then the field's bytes after their length. */
const Delimited = message({ bytes: [1, "bytes"] });

const ASCENDING = 2;
const USER_TABLE = 1;
const NO_SALT = -1;

export const IGNORE_DUPLICATE = Uint8Array.of(1);
/** The count of times to update is a short. */
export const MOST_REPEATS = 0x7fff;

export interface Assignment {
  readonly column: PhoenixColumn;
  readonly value: ServerExpression;
  readonly nullable: boolean;
}

/** `readsKey` tells whether any value depends on a key column. */
export function compileAssignments(table: PhoenixTable, given: Exclude<OnDuplicateKey, "ignore">, bindings: Bindings) {
  const compiler = new Compiler(table, "update", bindings);
  const positions = given.map(({ column }) => compiler.find(column));
  const assignments = positions.map((position, i): Assignment => {
    const column = table.columns[position];
    const fields = errorFieldsOf(table, position);
    const name = columnName(table, column);
    if (column.cell === undefined)
      throw new AnalysisError(`ON DUPLICATE KEY cannot update the key column ${name}.`, fields);
    if (positions.indexOf(position) < i) throw new AnalysisError(`ON DUPLICATE KEY updates ${name} twice.`, fields);
    try {
      const { write, nullable } = assigned(compiler, given[i].value, { ...column, name });
      return { column, value: write, nullable };
    } catch (error) {
      if (!(error instanceof CannotEvaluate)) throw error;
      throw new UnsupportedError(
        `In the update of ${name} on a duplicate key, ${error.what} is not supported.`,
        fields,
      );
    }
  });
  return { assignments, readsKey: [...compiler.columns].some((position) => table.primaryKey.includes(position)) };
}

/** A CASE stays outermost: Phoenix 5.2 leaves a cell alone if an ELSE gives it the value that it has. */
function assigned(compiler: Compiler, expression: PhoenixExpression, column: PhoenixColumn): Compiled {
  if (expression.kind === "call" && expression.name === "CASE") {
    return compiler.choice(expression, (branch) => assigned(compiler, branch, column));
  }
  const { name, type } = column;
  const value = compiler.compile(expression);
  if (value.known) {
    const fitted = constantAs(value.known, type);
    if (fitted) return fitted;
    throw new ValueError(`Column ${name} (${typeSql(type)}) cannot hold the value of its update.`, { column: name });
  }
  const from = value.type as PhoenixColumn["type"];
  if (!commonType([from, type]) || (type.array && from.name !== type.name))
    throw mismatch(`${name} (${typeSql(type)})`, [value]);
  const scale = familyOf(type) === "decimal" && type.maxLength ? (type.scale ?? 0) : scaleOf(type);
  if (scaleOf(from) > scale)
    refuse(`a value that Phoenix may cut to ${scale} decimals, without ROUND(..., ${scale}) around it,`);
  if (isTimestamp(from) && !isTimestamp(type)) refuse("a TIMESTAMP, whose nanoseconds Phoenix would cut,");
  return orElse(coerced(value, type), nullOf(type));
}

/** Sets the empty cell's qualifier in a family, from the empty cell itself, which every row has. */
export function emptyCellAssignment(table: PhoenixTable, family: string): Assignment {
  const empty = { name: " ", type: VARBINARY, nullable: true, descending: false, cell: table.emptyCell };
  const value = call("coalesce", (out) => writeColumnExpression(out, table, empty), literal(utf8("x"), VARBINARY));
  return { column: { ...empty, cell: { ...table.emptyCell, family } }, value, nullable: false };
}

/**
 * The expressions, and then a table of a stand-in for the key and of the columns that they set. The server writes the
 * empty cell in the first one's family.
 */
export function serializeUpdate(
  table: PhoenixTable,
  assignments: readonly Assignment[],
  storesNull: (column: PhoenixColumn) => boolean,
): Uint8Array {
  const out = new ByteWriter();
  writeVint(out, assignments.length);
  for (const { value } of assignments) value(out);
  const columns = assignments.map(({ column }): Input<typeof PColumn> => {
    const { name, array, maxLength, scale } = column.type;
    // All that the server asks of a DEFAULT is whether there is one, and a null is then stored as an empty value.
    const defaultValue = storesNull(column) ? "NULL" : undefined;
    return { ...column.cell, name: column.name, type: typeSql({ name, array }), maxLength, scale, defaultValue };
  });
  const bytes = PTable.encode({
    schemaName: table.schemaName,
    tableName: table.tableName,
    type: USER_TABLE,
    sequenceNumber: 0,
    timestamp: 0,
    saltBuckets: NO_SALT,
    columns: [{ name: "  ", type: "VARBINARY" }, ...columns].map((column, position) => ({
      ...column,
      position,
      nullable: position > 0,
      sortOrder: ASCENDING,
    })),
    immutableRows: false,
    walDisabled: false,
    multiTenant: false,
    storeNulls: false,
    rowKeyOrderOptimizable: true,
    encodingScheme: Uint8Array.of(table.encodedBytes),
  });
  out.slice(Delimited.encode({ bytes }).subarray(1));
  return out.copy();
}

/** The attribute for so many rows of one key. If there is no such row, the first of them is inserted. */
export function updateAttribute(update: Uint8Array, rows: number): Uint8Array {
  return concatBytes([1, rows >> 8, rows & 0xff], update);
}
