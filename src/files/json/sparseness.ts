// Where keys are data, each row adds a field, and every row is then given a null for each: rows times rows in all.
import { childTypes, type DataType } from "../../columnar/types.js";
import { LimitError } from "../../common/errors.js";

const FREE_CELLS = 2_000_000;
const CELLS_PER_CHARACTER = 100;

/** The cells that a value takes even if it is null. */
export function cellsOf(type: DataType): number {
  return type.kind === "struct" ? childTypes(type).reduce((sum, child) => sum + cellsOf(child), 1) : 1;
}

/** Keeps the cells that are made of a file in proportion to its text. */
export class CellBudget {
  private left = FREE_CELLS;

  earn(characters: number): void {
    this.left += characters * CELLS_PER_CHARACTER;
  }

  /** `column` is the one that takes the most. */
  spend(cells: number, column: string | undefined): void {
    this.left -= cells;
    if (this.left >= 0) return;
    throw new LimitError(
      `The rows have so many different keys that they would take over ${CELLS_PER_CHARACTER} cells for each character, ` +
        `nearly all null. Give a schema with only the keys that you need, or with a map for ${column ?? "an object"}, ` +
        "such as map<string,string>.",
      { column },
    );
  }
}
