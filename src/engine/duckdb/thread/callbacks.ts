// The functions through which DuckDB calls back into this thread: one that reads inputs, and those of scalars/.
import { valueReader } from "../../../columnar/rows.js";
import { BOOLEAN, INT } from "../../../columnar/types.js";
import type { Value } from "../../../columnar/vector.js";
import { carrierType } from "../../../plan/carriers.js";
import type { CallSite } from "../protocol.js";
import { duckdb, logicalType } from "./bindings.js";
import { computeChunk } from "./compute.js";
import type { InputStream } from "./input-stream.js";
import type { Query } from "./query.js";
import { readVector } from "./read-vector.js";
import { writeVector } from "./write-vector.js";

export interface Host {
  /** What the results of one function may take for one chunk of rows. */
  readonly mostChunkBytes: number;
  query(id: number): Query;
  /** Blocks this thread for a short while, taking messages, until `holds`. */
  awaitMessages(holds: () => boolean): void;
  /** Takes the messages that have come. */
  takeMessages(): void;
  /** Blocks this thread for as long as it takes, and has new queries sent elsewhere. */
  stallUntil(holds: () => boolean): void;
}

interface Bound {
  readonly query: Query;
  readonly input: number;
}

const MOST_THREADS = 1024;

export function registerInputFunction(connection: duckdb.Connection, host: Host): void {
  const table = duckdb.create_table_function();
  duckdb.table_function_set_name(table, "frames_input");
  duckdb.table_function_add_parameter(table, logicalType(INT));
  duckdb.table_function_add_parameter(table, logicalType(INT));
  duckdb.table_function_set_bind(table, (info) => {
    const [id, input] = [0, 1].map((i) => duckdb.get_int32(duckdb.bind_get_parameter(info, i)));
    const query = host.query(id);
    const { columns, estimatedRows } = query.statement.inputs[input];
    for (const [i, { type }] of columns.entries())
      duckdb.bind_add_result_column(info, `i${i}`, logicalType(carrierType(type)));
    duckdb.bind_add_result_column(info, "ready", logicalType(BOOLEAN));
    duckdb.bind_set_cardinality(info, estimatedRows, false);
    duckdb.bind_set_bind_data(info, { query, input } satisfies Bound);
  });
  duckdb.table_function_set_init(table, (info) => {
    const { query, input } = duckdb.init_get_bind_data(info) as Bound;
    duckdb.init_set_max_threads(info, query.statement.inputs[input].ordered ? 1 : MOST_THREADS);
    duckdb.init_set_init_data(info, {});
  });
  duckdb.table_function_set_function(table, (info, chunk) => {
    const { query, input } = duckdb.function_get_bind_data(info) as Bound;
    const state = duckdb.function_get_init_data(info) as { stream?: InputStream };
    try {
      // Only now, since the other side of a join may take longer than a scanner's lease.
      state.stream ??= query.open(input);
      const { stream } = state;
      host.awaitMessages(() => query.cancelled || !stream.waiting);
      query.throwIfCancelled();
      stream.fill(chunk);
    } catch (error) {
      duckdb.function_set_error(info, query.keep(error));
    }
  });
  duckdb.register_table_function(connection, table);
}

export function registerScalarFunction(connection: duckdb.Connection, site: CallSite, host: Host): void {
  const scalar = duckdb.create_scalar_function();
  duckdb.scalar_function_set_name(scalar, site.functionName);
  duckdb.scalar_function_set_varargs(scalar, duckdb.create_logical_type(duckdb.Type.ANY));
  duckdb.scalar_function_set_return_type(scalar, logicalType(site.type));
  duckdb.scalar_function_set_special_handling(scalar);
  if (site.volatile) duckdb.scalar_function_set_volatile(scalar);
  duckdb.scalar_function_set_function(scalar, (info, chunk, output) => {
    const count = duckdb.data_chunk_get_size(chunk);
    if (count === 0) return;
    const [id, position] = [0, 1].map((i) => readVector(duckdb.data_chunk_get_vector(chunk, i), INT, 1).values[0]);
    const query = host.query(id);
    try {
      const { name, argumentTypes } = query.statement.sites[position];
      const readers = argumentTypes.map((of, i) =>
        valueReader(readVector(duckdb.data_chunk_get_vector(chunk, i + 2), of, count)),
      );
      const args: Value[] = readers.map(() => null);
      const argumentsOf = (row: number): Value[] => {
        for (let i = 0; i < readers.length; i++) args[i] = readers[i](row);
        return args;
      };
      writeVector(output, computeChunk(query, position, count, argumentsOf, host), 0, count, name);
    } catch (error) {
      duckdb.scalar_function_set_error(info, query.keep(error));
    }
  });
  duckdb.register_scalar_function(connection, scalar);
}
