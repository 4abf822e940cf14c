import { childTypes, type DataType, type Field, typeName } from "../../columnar/types.js";
import { UnsupportedError } from "../../common/errors.js";

/** The type of a cell, or of each element in it. CSV has no one way to hold arrays or bytes, so each needs an option. */
export function cellType({ name, type }: Field, options: { arraySep?: string; binaryFormat?: string }): DataType {
  const cell = type.kind === "array" ? type.element : type;
  const refuse = (wayOut: string, option?: string): never => {
    throw new UnsupportedError(
      `Column ${name} is ${typeName(type)}, which CSV cannot hold. ${wayOut} JSON or Parquet.`,
      { column: name, option },
    );
  };
  if (childTypes(cell).length > 0) refuse("Use");
  if (cell !== type && options.arraySep === undefined) refuse('Set the option "arraySep", or use', "arraySep");
  if (cell.kind === "binary" && !options.binaryFormat)
    refuse('Set the option "binaryFormat" to base64, or use', "binaryFormat");
  return cell;
}
