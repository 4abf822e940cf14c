// Answers the questions of the Python data source, python/phoenix_frames/source.py, as it plans a query.
import { arrayType, type DataType, decimalType, type Field, typeName } from "../../../columnar/types.js";
import { AnalysisError, UnsupportedError } from "../../../common/errors.js";
import { didYouMean } from "../../../common/nearest.js";
import type { Source, TableReference } from "../../../datasource/source.js";
import { abortSave, beginSave, commitSave, planSave } from "../../../formats/save.js";
import { openSource } from "../../../formats/sources.js";
import type { Save, Written } from "../../../write/sink.js";
import { scanTasks } from "../scan-tasks.js";
import { quoteName, typeSql } from "../sql/text.js";
import { sparkType } from "../sql/typed-sql.js";
import { fromBlob, type Task, toBlob } from "../task.js";
import { type SparkFilter, toPredicate } from "./pyspark-filters.js";

/** Spark's JSON for a type. */
type TypeJson =
  | string
  | { readonly type: "array"; readonly elementType: TypeJson }
  | { readonly type: "map"; readonly keyType: TypeJson; readonly valueType: TypeJson }
  | SchemaJson;

interface SchemaJson {
  readonly type: "struct";
  readonly fields: readonly { readonly name: string; readonly type: TypeJson }[];
}

export type PySparkTask = { readonly kind: "pyspark" } & (
  | TableQuestion
  /** The input of a commit is what the tasks wrote. */
  | { readonly question: "commit"; readonly save: Save }
  | { readonly question: "abort"; readonly save: Save }
);

type TableQuestion = { readonly table: TableReference } & (
  | { readonly question: "schema" }
  /** The answer is which filters are pushed down, then the task that reads, then the partitions. */
  | { readonly question: "scan"; readonly schema: SchemaJson; readonly filters: readonly SparkFilter[] }
  /** The answer is the tasks that write, commit and abort. */
  | { readonly question: "save"; readonly schema: SchemaJson }
);

const KINDS: Readonly<Record<string, string>> = { byte: "tinyint", short: "smallint", integer: "int", long: "bigint" };
const SAME_NAME = /^(void|boolean|float|double|string|binary|date|timestamp)$/;

export async function* answer(task: PySparkTask, input: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  if (task.question === "abort") return await abortSave(task.save);
  if (task.question === "commit") {
    const written: Written[] = [];
    for await (const blob of input) written.push(fromBlob(blob));
    await commitSave(task.save, written);
    return;
  }
  if (task.question === "save") {
    const columns = columnsOf(task.schema);
    const planned = await planSave(task.table, columns);
    if (planned.isUnrepeatable) {
      throw new UnsupportedError(
        'From PySpark, "onDuplicateKey" cannot be an UPDATE: Spark may run a task again, and so apply it twice. ' +
          "Join the rows with the stored ones, and save the result.",
        { option: "onDuplicateKey" },
      );
    }
    const save = await beginSave(planned);
    const source = { kind: "arrow", layout: { columns, carried: false } } as const;
    yield toBlob({ kind: "batches", source, sink: { kind: "save", save } } satisfies Task);
    for (const question of ["commit", "abort"] as const)
      yield toBlob({ kind: "pyspark", question, save } satisfies Task);
    return;
  }
  const source = await openSource(task.table);
  // Such a source refuses to be scanned, and may not know its columns.
  if (source.definition) await source.planScan({ columns: [], filters: [] });
  if (task.question === "schema") {
    const define = ({ name, type, nullable }: Field) =>
      `${quoteName(name)} ${typeSql(sparkType(type))}${nullable ? "" : " NOT NULL"}`;
    yield Buffer.from(source.fields.map(define).join(", "));
    return;
  }
  const columns = columnsOf(task.schema);
  const predicates = task.filters.map((filter) => toPredicate(filter, source.fields));
  const scan = await source.planScan({
    columns: columns.map((column) => positionOf(column, source)),
    filters: predicates.filter((predicate) => predicate !== undefined),
  });
  const { reader, spec } = scan;
  const sink = { kind: "arrow", layout: { columns, carried: false } } as const;
  yield toBlob(predicates.map((predicate) => predicate !== undefined));
  yield toBlob({ kind: "batches", source: { kind: "scan", scan: { reader, spec } }, sink } satisfies Task);
  yield* scanTasks(scan).map(toBlob);
}

/** The schema may be the user's own, or older than an ALTER TABLE. */
function positionOf({ name, type }: { name: string; type: DataType }, { name: table, fields }: Source): number {
  const names = fields.map((field) => field.name);
  const position = names.indexOf(name);
  if (position < 0) throw new AnalysisError(`${table} has no column ${name}.${didYouMean(name, names)}`);
  const actual = typeName(fields[position].type);
  if (actual !== typeName(type))
    throw new AnalysisError(`Column ${name} of ${table} is ${actual}, not ${typeName(type)}.`);
  return position;
}

function columnsOf({ fields }: SchemaJson): { name: string; type: DataType }[] {
  return fields.map(({ name, type }) => ({ name, type: typeOf(type, name) }));
}

function typeOf(json: TypeJson, column: string): DataType {
  if (typeof json === "string") {
    const decimal = /^decimal\((\d+),\s*(\d+)\)$/.exec(json);
    if (decimal) return decimalType(Number(decimal[1]), Number(decimal[2]));
    if (SAME_NAME.test(json) || json in KINDS) return { kind: KINDS[json] ?? json } as DataType;
  } else if (json.type === "array") return arrayType(typeOf(json.elementType, column));
  else if (json.type === "map")
    return { kind: "map", key: typeOf(json.keyType, column), value: typeOf(json.valueType, column) };
  const name = typeof json === "string" ? json : json.type;
  throw new UnsupportedError(`Column ${column} holds a ${name}, which Phoenix has no type for. Cast it first.`);
}
