// The tables of a statement, with their columns as Phoenix types them.
import type { Field } from "../../columnar/types.js";
import type { PhoenixType } from "../../phoenix/table.js";
import type { DerivedInput, Relation } from "../sql/tree.js";
import type { ScopeColumn } from "./scope.js";

export interface OpenedTable {
  readonly relation: Relation;
  readonly columns: readonly (Omit<ScopeColumn, "value"> & {
    readonly field: Field;
    readonly type?: PhoenixType;
    readonly keyPosition?: number;
  })[];
  readonly ignoresCase: boolean;
}

/** A temporary view that is a Phoenix table and no more, such as a snapshot, keeps that table's names and types. */
export async function openTable(relation: Relation, input: DerivedInput): Promise<OpenedTable> {
  const inner = relation.kind === "alias" && relation.columns === undefined ? relation.child : relation;
  const source = inner.kind === "source" ? await input.sourceOf(inner.table) : undefined;
  const declared = source?.phoenixColumns;
  const fields = source && declared ? source.fields : await input.fieldsOf(relation);
  const columns = fields.map((field, i) => {
    const column = declared?.[i];
    if (column) return { field, ...column };
    // A DataFrame of a Phoenix table calls a column FAMILY.NAME.
    const [, family, name = field.name] = /^(\w+)\.(\w+)$/.exec(field.name) ?? [];
    return { field, name, family, needsFamily: family !== undefined };
  });
  return { relation, columns, ignoresCase: declared === undefined };
}
