import { CELL_TYPES, compareTimes, LAYOUT } from "../../cells/cell-table.js";

const { TIME_HIGH, TIME_LOW, TYPE } = LAYOUT;
const { DELETE_VERSION, DELETE_FAMILY_VERSION, DELETE_COLUMN, DELETE_FAMILY } = CELL_TYPES;

/** The markers met so far in one family of a row. Those of the whole family have no qualifier, and so come first. */
export class Deletes {
  #family = false;
  #familyHigh = 0;
  #familyLow = 0;
  /** The halves of each timestamp, in turn. */
  #familyVersions: number[] = [];
  #column = false;
  #version = false;
  #versionHigh = 0;
  #versionLow = 0;

  startRow(): void {
    this.#family = false;
    if (this.#familyVersions.length > 0) this.#familyVersions = [];
  }

  startColumn(): void {
    this.#column = false;
    this.#version = false;
  }

  add(cells: Int32Array, cell: number): void {
    const type = cells[cell + TYPE];
    const high = cells[cell + TIME_HIGH];
    const low = cells[cell + TIME_LOW];
    if (type === DELETE_COLUMN) this.#column = true;
    else if (type === DELETE_FAMILY_VERSION) this.#familyVersions.push(high, low);
    else if (type === DELETE_VERSION) {
      this.#version = true;
      this.#versionHigh = high;
      this.#versionLow = low;
    } else if (type === DELETE_FAMILY && !this.#family) {
      this.#family = true;
      this.#familyHigh = high;
      this.#familyLow = low;
    }
  }

  hides(cells: Int32Array, cell: number): boolean {
    const high = cells[cell + TIME_HIGH];
    const low = cells[cell + TIME_LOW];
    if (this.#column || (this.#version && high === this.#versionHigh && low === this.#versionLow)) return true;
    if (this.#family && compareTimes(high, low, this.#familyHigh, this.#familyLow) <= 0) return true;
    const versions = this.#familyVersions;
    for (let i = 0; i < versions.length; i += 2) if (versions[i] === high && versions[i + 1] === low) return true;
    return false;
  }
}
