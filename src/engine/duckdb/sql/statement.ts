import { createHash } from "node:crypto";
import type { ParquetFiles } from "../../../datasource/parquet-files.js";
import { columnName, sqlType, toWire, typed } from "../../../functions/duckdb-text.js";
import { isDeterministic } from "../../../functions/index.js";
import type { Plan } from "../../../plan/plan.js";
import { withCarriers } from "../../../query/carriers/rewrite.js";
import { streams } from "../../local/stream.js";
import { leavesOf } from "../../local/walk.js";
import type { CallSite, Column, Statement } from "../protocol.js";
import { parquetSql } from "./parquet.js";
import { type PlanScope, planSql, select } from "./plan.js";

export interface Translation extends Omit<Statement, "inputs"> {
  readonly inputs: readonly {
    readonly plan: Plan;
    readonly columns: Column[];
    readonly ordered: boolean;
    readonly staged: boolean;
  }[];
}

interface Options {
  readonly query: number;
  readonly ordered: boolean;
  /** The table to create, in place of a result. */
  readonly into?: string;
  /** The scans that DuckDB reads itself. */
  readonly parquet?: ReadonlyMap<Plan, ParquetFiles>;
  cacheTable(key: object): string;
}

const columnsOf = ({ output }: Plan): Column[] => output.map(({ name, type }) => ({ name, type }));

export function translate(plan: Plan, { query, ordered, into, parquet, cacheTable }: Options): Translation {
  const inputs: Translation["inputs"][number][] = [];
  const sites: CallSite[] = [];
  const siteKeys: string[] = [];
  const isParquet = (part: Plan): boolean => parquet?.has(part) === true;
  const isFed = (part: Plan): boolean => streams(part) && !(parquet && leavesOf(part).some(isParquet));
  const carried = withCarriers(plan, (part) => part.kind === "cache" || isParquet(part) || isFed(part), isParquet);
  const scope: PlanScope = {
    subquery: (inner) => planSql(inner, scope, false),
    leaf(part, keepsOrder) {
      const source = carried.leaves.get(part);
      if (source === undefined) return undefined;
      const files = parquet?.get(source);
      if (files !== undefined) return parquetSql(files, source.output);
      if (source.kind === "cache") {
        return `${select(
          source.output.map((_, i) => `o${i}`),
          source.output,
        )} FROM ${cacheTable(source.key)}`;
      }
      const leaves = leavesOf(source);
      const staged = leaves.some(({ kind }) => kind === "external");
      const columns = columnsOf(source);
      // Rows that the program listed keep their order into `first` and `collect_list`, as they do in Spark.
      const listed = leaves.every(({ kind }) => kind === "local");
      const position = inputs.push({ plan: source, columns, ordered: keepsOrder || listed, staged }) - 1;
      const values = columns.map((_, i) => `i${i}`);
      return `${select(values, source.output)} FROM ${staged ? `input${position}` : `frames_input(${query}, ${position})`} WHERE ready`;
    },
    scalar(name, args, argumentTypes, type) {
      const volatile = !isDeterministic(name);
      // DuckDB knows one function for each type of result.
      const digest = createHash("sha256").update(sqlType(type)).digest("hex").slice(0, 10);
      const site = {
        name,
        argumentTypes,
        type,
        volatile,
        functionName: `frames_${volatile ? "volatile" : "call"}_${digest}`,
      };
      const key = JSON.stringify(site);
      if (volatile || !siteKeys.includes(key)) {
        sites.push(site);
        siteKeys.push(key);
      }
      const values = args.map((sql, i) => toWire(sql, argumentTypes[i]));
      return `${site.functionName}(${[query, siteKeys.lastIndexOf(key), ...values].join(", ")})`;
    },
  };
  const rows = planSql(carried.plan, scope, ordered);
  const output = columnsOf(plan);
  const values = carried.plan.output.map(
    ({ id, type }, i) => `${(into === undefined ? toWire : typed)(columnName(id), type)} AS o${i}`,
  );
  const sql = `SELECT ${values.join(", ") || "true"} FROM (${rows})`;
  return into === undefined ? { sql, inputs, sites, output } : { sql: `CREATE TABLE ${into} AS ${sql}`, inputs, sites };
}
