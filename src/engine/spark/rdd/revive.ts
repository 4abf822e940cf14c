// Rebuilds, on an executor, the functions that pack.ts took apart.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Timestamp } from "../../../columnar/timestamp.js";
import { AnalysisError } from "../../../common/errors.js";
import type { RddFunction } from "../../../plan/lineage.js";

export interface PackedFunction {
  readonly source: string;
  /** Each is a position among the task's broadcasts, or something that the worker has. */
  readonly variables: readonly (readonly [name: string, value: number | keyof typeof SUPPLIED])[];
}

export type PackedValue =
  | { readonly kind: "data"; readonly value: unknown }
  | { readonly kind: "function"; readonly fn: PackedFunction }
  /** The path is a URL until the module has been shipped, and then its place among the executor's files. */
  | { readonly kind: "module"; readonly path: string };

const SUPPLIED = {
  Timestamp,
  nameHelper: (target: object, value: string) => Object.defineProperty(target, "name", { value, configurable: true }),
};

export function notSent(name: string, source?: string): Error {
  const text = source?.slice(source.startsWith("(") ? 1 : 0, -1).replace(/\s+/g, " ");
  const subject =
    text === undefined
      ? "An RDD function"
      : `The RDD function \`${text.length > 80 ? `${text.slice(0, 80)}...` : text}\``;
  return new AnalysisError(
    `${subject} uses "${name}", which was not sent to Spark's executors. Send a value or a function with ` +
      `\`const sent = sc.broadcast(${name})\`, or a module with \`const sent = await sc.addModule(url)\`, and use \`sent.value\`.`,
  );
}

/** A global that the program defined for itself is missed only when the function runs. */
export function explainMissingGlobal(error: unknown): unknown {
  const name = error instanceof ReferenceError ? /^(\S+) is not defined$/.exec(error.message)?.[1] : undefined;
  return name === undefined ? error : Object.assign(notSent(name), { cause: error });
}

/** What an arrow function finds in place of its `this`. */
const NO_THIS = new Proxy(
  {},
  {
    get(_, key) {
      throw notSent(`this.${String(key)}`);
    },
    set(_, key) {
      throw notSent(`this.${String(key)}`);
    },
  },
);

/** @param files the folder of the files that Spark has fetched */
export async function reviver(
  broadcasts: readonly PackedValue[],
  files: string,
): Promise<(fn: PackedFunction) => RddFunction> {
  const handles = broadcasts.map(() => ({ value: undefined as unknown }));
  const revive = ({ source, variables }: PackedFunction): RddFunction => {
    const values = variables.map(([, value]) => (typeof value === "number" ? handles[value] : SUPPLIED[value]));
    return new Function(...variables.map(([name]) => name), `"use strict"; return ${source};`).apply(NO_THIS, values);
  };
  for (const [i, packed] of broadcasts.entries()) {
    if (packed.kind === "data") handles[i].value = packed.value;
    else if (packed.kind === "function") handles[i].value = revive(packed.fn);
    else
      handles[i].value = await import(
        packed.path.startsWith("node:") ? packed.path : pathToFileURL(join(files, packed.path)).href
      );
  }
  return revive;
}
