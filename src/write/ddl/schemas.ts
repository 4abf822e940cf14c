// CREATE SCHEMA and DROP SCHEMA. A schema is an HBase namespace, and a row in the catalog.
import { AnalysisError } from "../../common/errors.js";
import { listTables } from "../../phoenix/catalog/entries.js";
import { CatalogChange } from "../../phoenix/ddl/catalog-change.js";
import { CODE, schemaRow } from "../../phoenix/ddl/metadata-service.js";
import type { SchemaStatement } from "../../phoenix/sql/ddl-tree.js";
import { type Ddl, expectCode } from "./context.js";

function checkName(ddl: Ddl, schema: string): void {
  if (ddl.tenantId !== "") throw new AnalysisError("Schemas are shared by all tenants. Leave out tenantId.");
  if (["default", "hbase", "SYSTEM"].includes(schema) || !/^[\p{L}\p{N}_]+$/u.test(schema)) {
    throw new AnalysisError(`${JSON.stringify(schema)} cannot be the name of a schema of your own.`);
  }
}

export async function createSchema(ddl: Ddl, { schema, optional }: SchemaStatement): Promise<void> {
  checkName(ddl, schema);
  if (!ddl.server.mapsNamespaces) {
    throw new AnalysisError(
      "CREATE SCHEMA needs phoenix.schema.isNamespaceMappingEnabled on the cluster. Without it, a table may name any schema.",
    );
  }
  if (await ddl.service.hasSchema(schema)) {
    if (optional) return;
    throw new AnalysisError(`The schema ${schema} already exists. Add IF NOT EXISTS to leave it as it is.`);
  }
  await ddl.master.createNamespace(schema);
  const answer = await ddl.service.changeSchema("createSchema", new CatalogChange().put(schemaRow(schema), {}), schema);
  if (answer.code !== CODE.schemaExists) expectCode(answer, CODE.schemaNotFound, { schemaName: "", tableName: schema });
}

export async function dropSchema(ddl: Ddl, { schema, optional }: SchemaStatement): Promise<void> {
  checkName(ddl, schema);
  if (!(await ddl.service.hasSchema(schema))) {
    if (optional) return;
    throw new AnalysisError(`The schema ${schema} does not exist.`);
  }
  const tables = await ddl.system.withCatalog((read) => listTables(read, [""]));
  const table = tables.find(({ schemaName }) => schemaName === schema);
  if (table)
    throw new AnalysisError(`The schema ${schema} still has ${table.tableName}. Drop its tables and views first.`);
  await ddl.master.deleteNamespace(schema);
  const answer = await ddl.service.changeSchema("dropSchema", new CatalogChange().delete(schemaRow(schema)), schema);
  if (answer.code !== CODE.schemaNotFound) expectCode(answer, CODE.schemaExists, { schemaName: "", tableName: schema });
}
