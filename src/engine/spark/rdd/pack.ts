// RDD functions, and the broadcasts that they use, as plain data. revive.ts rebuilds them on an executor.
import { Timestamp } from "../../../columnar/timestamp.js";
import { UnsupportedError } from "../../../common/errors.js";
import type { RddFunction } from "../../../plan/lineage.js";
import { Broadcast } from "../../rdd/broadcast.js";
import { capturesOf } from "./captures.js";
import { notSent, type PackedFunction, type PackedValue } from "./revive.js";

/** esbuild and tsx wrap named functions in a call to this. */
const NAME_HELPER = /^__name\d*$/;
const NAMESPACES = ["Math", "JSON", "Number", "String", "Array", "Object", "Date", "Buffer"];

/** Packs the functions of one task, with one table of broadcasts between them. */
export class Packer {
  readonly broadcasts: PackedValue[] = [];
  private readonly positions = new Map<Broadcast<unknown>, number>();

  pack(fn: RddFunction): PackedFunction {
    const text = Function.prototype.toString.call(fn);
    if (/\{\s*\[native code\]\s*\}$/.test(text)) return { source: builtInName(fn), variables: [] };
    const source = asExpression(text);
    const variables = [...capturesOf(fn, source)].map(([name, value]): PackedFunction["variables"][number] => {
      if (value instanceof Broadcast) return [name, this.position(value)];
      if (value === Timestamp) return [name, "Timestamp"];
      if (NAME_HELPER.test(name) && typeof value === "function") return [name, "nameHelper"];
      throw notSent(name, source);
    });
    return { source, variables };
  }

  private position(broadcast: Broadcast<unknown>): number {
    let position = this.positions.get(broadcast);
    if (position === undefined) {
      position = this.positions.size;
      this.positions.set(broadcast, position);
      this.broadcasts[position] = this.packValue(broadcast);
    }
    return position;
  }

  private packValue({ value, module }: Broadcast<unknown>): PackedValue {
    if (module !== undefined) return { kind: "module", path: module };
    return typeof value === "function"
      ? { kind: "function", fn: this.pack(value as RddFunction) }
      : { kind: "data", value };
  }
}

/** A method's text is not an expression. Nothing runs here: the text is only compiled. */
function asExpression(text: string): string {
  let cause: unknown;
  for (const source of [`(${text})`, `Object.values({ ${text} })[0]`]) {
    try {
      new Function(`"use strict"; return ${source};`);
      return source;
    } catch (error) {
      cause ??= error;
    }
  }
  const advice = "Move it to a module, and send that with sc.addModule.";
  throw new UnsupportedError(`This RDD function cannot stand alone on an executor (${cause}). ${advice}`, { cause });
}

function builtInName(fn: RddFunction): string {
  const { name } = fn;
  if (Reflect.get(globalThis, name) === fn) return name;
  const namespace = NAMESPACES.find((each) => Reflect.get(globalThis, each)[name] === fn);
  if (namespace !== undefined) return `${namespace}.${name}`;
  throw new UnsupportedError(
    `The function "${name}" is bound or native, so it cannot be sent to Spark. Call it in an arrow function.`,
  );
}
