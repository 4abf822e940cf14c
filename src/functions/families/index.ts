import type { Family } from "../definition.js";
import { aggregates } from "./aggregates.js";
import { angles } from "./angles.js";
import { arithmetic } from "./arithmetic.js";
import { arrays } from "./arrays.js";
import { bits } from "./bits.js";
import { conditions } from "./conditions.js";
import { conversions } from "./conversions.js";
import { dateArithmetic } from "./date-arithmetic.js";
import { dateParts } from "./date-parts.js";
import { draws } from "./draws.js";
import { epochs } from "./epochs.js";
import { formats } from "./formats.js";
import { hashes } from "./hashes.js";
import { logic } from "./logic.js";
import { makingDates } from "./making-dates.js";
import { maps } from "./maps.js";
import { maths } from "./maths.js";
import { patterns } from "./patterns.js";
import { rounding } from "./rounding.js";
import { statistics } from "./statistics.js";
import { text } from "./text.js";
import { textParts } from "./text-parts.js";
import { windows } from "./windows.js";

/** Spark's functions, under their headings in the manual. */
export const FAMILIES: Readonly<Record<string, Family>> = {
  Arithmetic: arithmetic,
  "Comparisons and logic": logic,
  Conditions: conditions,
  Casts: conversions,
  Rounding: rounding,
  Maths: maths,
  Angles: angles,
  "Bits and bases": bits,
  Random: draws,
  Text: text,
  "Parts of text": textParts,
  Patterns: patterns,
  Formats: formats,
  Hashes: hashes,
  "Parts of dates": dateParts,
  "Date arithmetic": dateArithmetic,
  "Making dates": makingDates,
  Epochs: epochs,
  Arrays: arrays,
  "Maps and structs": maps,
  Aggregates: aggregates,
  Statistics: statistics,
  Windows: windows,
};
