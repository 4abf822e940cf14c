import { fileURLToPath } from "node:url";

export const edgesDdl = (table: string): string =>
  `CREATE TABLE ${table} (MAIL_FROM BIGINT NOT NULL, MAIL_TO BIGINT NOT NULL CONSTRAINT PK PRIMARY KEY (MAIL_FROM, MAIL_TO))`;

export const ranksDdl = (table: string): string =>
  `CREATE TABLE ${table} (ID BIGINT NOT NULL, RANK DOUBLE CONSTRAINT PK PRIMARY KEY (ID))`;

/** An HBase snapshot of generated edges, which make-snapshot.ts writes. */
export const SHIPPED = {
  size: { vertices: 1000, edges: 10_000 },
  options: {
    table: "EMAIL_ENRON",
    snapshot: "edges",
    rootDir: fileURLToPath(new URL("../../../examples/pagerank/snapshot", import.meta.url)),
    ddl: edgesDdl("EMAIL_ENRON"),
  },
};
