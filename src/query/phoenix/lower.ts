// One analysis of a statement: its tables are opened, and it is lowered with their columns as they are now.
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { setting } from "../../common/settings/read.js";
import { phoenixOptions } from "../../datasource/phoenix/options.js";
import { dateSettings } from "../../phoenix/sql/connection-dates.js";
import { fromValue } from "../../phoenix/sql/constants.js";
import type { NamedTable, PhoenixExpression } from "../../phoenix/sql/syntax.js";
import type { PhoenixType } from "../../phoenix/table.js";
import { mapInTurn } from "../analyzer/context.js";
import { ONE_ROW, select } from "../sql/terms.js";
import type { DerivedInput, Relation } from "../sql/tree.js";
import type { Connection } from "./index.js";
import { Queries } from "./select.js";
import { openTable } from "./tables.js";
import { type Typed, typedConstant } from "./typed.js";

export { resultOf } from "./result.js";

export async function lower(
  tables: ReadonlyMap<NamedTable, Relation>,
  { reference, text, parameters }: Connection,
  input: DerivedInput,
  build: (queries: Queries) => Relation,
): Promise<Relation> {
  const { conf } = phoenixOptions(reference({ kind: "table", table: { name: "ANY" }, dynamicColumns: [] }));
  const formats = {
    dates: dateSettings(conf),
    numberFormat: setting(PHOENIX_SETTINGS, conf, "phoenix.query.numberFormat"),
  };
  const opened = await mapInTurn(
    [...tables],
    async ([table, relation]) => [table, await openTable(relation, input)] as const,
  );
  const constants = new Map<PhoenixExpression, Typed>();
  const queries = new Queries({ ...formats, text, parameters, constants, now: new Date() }, new Map(opened));
  const relation = build(queries);
  if (constants.size === 0) return relation;

  // As in Phoenix, the constants of conditions are worked out first, so that they can bound a scan.
  const pending = [...constants];
  const [row] = await input.rowsOf(
    select(
      ONE_ROW,
      pending.map(([, { term }]) => term),
    ),
  );
  for (const [i, [expression, { type }]] of pending.entries()) {
    constants.set(expression, typedConstant({ type, value: fromValue(row[i], type as PhoenixType) }));
  }
  return build(queries);
}
