// Typed protobuf messages, declared in place and compiled on first use.
import type Long from "long";
import protobuf from "protobufjs/light.js";
import { asError, CorruptDataError } from "../common/errors.js";

interface Scalars {
  bool: boolean;
  int32: number;
  uint32: number;
  int64: Long;
  uint64: Long;
  string: string;
  bytes: Uint8Array;
}

/** An enum is declared as `int32`. */
type FieldType = keyof Scalars | { readonly fields: Fields; readonly typeName: () => string };
type Fields = Readonly<Record<string, readonly [id: number, type: FieldType, rule?: "repeated"]>>;

type DecodedValue<T> = T extends keyof Scalars ? Scalars[T] : T extends { fields: infer F } ? DecodedFields<F> : never;
type DecodedFields<F> = {
  readonly [K in keyof F]: F[K] extends readonly [number, infer T, "repeated"]
    ? DecodedValue<T>[]
    : F[K] extends readonly [number, infer T]
      ? DecodedValue<T> | (T extends keyof Scalars ? never : null)
      : never;
};

type InputValue<T> = T extends "int64" | "uint64"
  ? Long | number
  : T extends keyof Scalars
    ? Scalars[T]
    : T extends { fields: infer F }
      ? InputFields<F>
      : never;
type InputFields<F> = {
  readonly [K in keyof F]?: F[K] extends readonly [number, infer T, "repeated"]
    ? readonly InputValue<T>[]
    : F[K] extends readonly [number, infer T]
      ? InputValue<T> | null
      : never;
};

/** An absent scalar reads as its type's zero, and is not an own property. An absent message is null. */
export type Decoded<M extends { fields: Fields }> = DecodedFields<M["fields"]>;
export type Input<M extends { fields: Fields }> = InputFields<M["fields"]>;

export interface Message<F extends Fields> {
  readonly fields: F;
  readonly typeName: () => string;
  /** Writes every field that is given, zeros too, as proto2 does. */
  encode(value: InputFields<F>): Uint8Array;
  /** Throws `CorruptDataError` on malformed bytes. Fields of bytes share the memory of `bytes`. */
  decode(bytes: Uint8Array): DecodedFields<F>;
}

const root = new protobuf.Root();

export function message<const F extends Fields>(fields: F): Message<F> {
  let compiled: protobuf.Type | undefined;
  const type = (): protobuf.Type => {
    compiled ??= compile(fields);
    return compiled;
  };
  return {
    fields,
    typeName: () => type().name,
    encode: (value) => type().encode(value).finish(),
    decode(bytes) {
      try {
        return type().decode(bytes) as unknown as DecodedFields<F>;
      } catch (cause) {
        throw new CorruptDataError(`A message from HBase is malformed: ${asError(cause).message}.`, { cause });
      }
    },
  };
}

function compile(declared: Fields): protobuf.Type {
  const fields: Record<string, protobuf.IField> = {};
  for (const [name, [id, type, rule]] of Object.entries(declared)) {
    fields[name] = { id, rule, type: typeof type === "string" ? type : type.typeName() };
    if (type === "bytes" && rule === undefined) fields[name].options = { default: "" };
  }
  const type = protobuf.Type.fromJSON(`Message${root.nestedArray.length}`, { edition: "proto2", fields });
  root.add(type);
  root.resolveAll();
  return type;
}
