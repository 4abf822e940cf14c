// The code of the functions whose answers DuckDB has no way to match. Only DuckDB's thread loads it, and hands it to
// each record's `scalar` as `js`.
export * from "./bytes.js";
export * from "./casts.js";
export * from "./dates.js";
export * from "./encodings.js";
export * from "./formats.js";
export * from "./hashes.js";
export * from "./json.js";
export * from "./maths.js";
export * from "./regular-expressions.js";
export * from "./strings.js";
