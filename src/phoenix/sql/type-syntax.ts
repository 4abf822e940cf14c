import { UnsupportedError } from "../../common/errors.js";
import { didYouMean } from "../../common/nearest.js";
import type { PhoenixType } from "../table.js";
import { fixedWidth, SCALAR_NAMES } from "../types/types.js";
import type { Tokens } from "./tokens.js";

/** `DECIMAL(11,4)`, `VARCHAR ARRAY`, `INTEGER[5]`. Sizes that Phoenix ignores are dropped, as in its catalog. */
export function parseType(tokens: Tokens): PhoenixType {
  return parseSizedType(tokens).type;
}

export function parseSizedType(tokens: Tokens): { type: PhoenixType; arraySize?: number } {
  const { at } = tokens.peek();
  const word = tokens.identifier("a type");
  const name = SCALAR_NAMES.find((known) => known === word);
  if (word === "JSON" || word === "BSON") {
    throw new UnsupportedError(`The type ${word} is not supported. Declare the column VARBINARY to read its bytes.`);
  }
  if (name === undefined) throw tokens.error(`Unknown type ${word}.${didYouMean(word, SCALAR_NAMES)} It is`, at);
  const [length, scale = 0] = tokens.accept("(") ? parseSizes(tokens) : [];
  let array = tokens.accept("ARRAY");
  let arraySize: number | undefined;
  if (tokens.accept("[")) {
    array = true;
    if (!tokens.sees("]")) arraySize = tokens.integer();
    tokens.expect("]");
  }
  if (array && name.startsWith("VARBINARY")) throw tokens.error(`Phoenix has no arrays of ${name}`, at);
  if (length === undefined && (name === "CHAR" || name === "BINARY")) throw tokens.error(`${name} needs a length`, at);
  if (length === undefined) return { type: { name, array }, arraySize };
  if (length < 1 || length > (name === "DECIMAL" ? 38 : 2 ** 31 - 1)) {
    throw tokens.error(`${name} cannot have size ${length}`, at);
  }
  if (fixedWidth({ name, array: false }) !== undefined) return { type: { name, array }, arraySize };
  const type = { name, array, maxLength: length, ...(name === "DECIMAL" && { scale: Math.min(scale, length) }) };
  return { type, arraySize };
}

function parseSizes(tokens: Tokens): number[] {
  const sizes = [tokens.integer()];
  if (tokens.accept(",")) sizes.push(tokens.integer());
  tokens.expect(")");
  return sizes;
}
