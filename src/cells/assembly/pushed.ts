// Rows that a server has merged already. The host copies their bytes in, and pushes each row's cells and then its key.
import { cellAt, setQualifier } from "./cell";
import { familyAt, placeCells } from "./families";
import { endRow } from "./lanes";
import { addVisible, clearVisible, visible, visibleSize } from "./visible";

let family: u32 = 0;
let shown: u32 = 0;

export function forgetPushed(): void {
  shown = 0;
}

/** A family's cells come together, in qualifier order. */
export function pushCell(position: u32, qualifier: u32, qualifierLength: u32, value: u32, valueLength: u32): void {
  if (position !== family) placeFamily();
  family = position;
  const cell = cellAt(addVisible());
  setQualifier(cell, qualifier, qualifierLength);
  cell.value = value;
  cell.valueLength = valueLength;
}

export function pushRow(key: u32, keyLength: u32): void {
  placeFamily();
  endRow(key, keyLength, shown);
  shown = 0;
}

function placeFamily(): void {
  if (visibleSize > 0) shown |= placeCells(familyAt(family), visible, visible + visibleSize);
  clearVisible();
}
