// The settings that change what dates mean to Phoenix's driver. Each is refused only where it would change a row.
import { UnsupportedError } from "../../common/errors.js";
import { DATE_FORMATS, DATE_ZONE, PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { type Conf, refuseSettings, setting } from "../../common/settings/read.js";
import { DEFAULT_DATE_PATTERN } from "../../phoenix/sql/instants.js";
import { fullName, type PhoenixTable } from "../../phoenix/table.js";
import { dataTypeOf } from "../../phoenix/types/types.js";

const UTC = /^(Etc\/)?(UTC|GMT|Universal|Zulu|Greenwich)([+-]?0|[+-]00:?00)?$/;
const PIECES = /'(?:\\.|[^'\\])*'|"[^"]*"|--[^\n]*|\/\*.*?\*\/|\w+|\S/gs;

/** With displacement, the driver shifts each date and time that it reads or binds by its process's zone. */
export function refuseDisplacement(table: PhoenixTable, positions: readonly number[], conf: Conf): void {
  const what = "dates and times in a process whose zone is not UTC";
  const isInstant = (position: number): boolean => {
    const type = table.columns[position]?.type;
    return type !== undefined && ["date", "timestamp"].includes(dataTypeOf(type).kind);
  };
  if (positions.some(isInstant) && !isUtcProcess()) refuseSettings(PHOENIX_SETTINGS, conf, what);
}

/** Offsets, unlike a zone's name, cost no start of Intl. Every inhabited zone has left UTC in one of these. */
function isUtcProcess(): boolean {
  return ["1900-01-01", "1970-01-01", "2020-01-01", "2020-07-01"].every(
    (day) => new Date(day).getTimezoneOffset() === 0,
  );
}

/**
 * Phoenix parses the dates of a WHERE or a DEFAULT anew for each connection. Conditions are refused here. A DEFAULT is
 * marked, since an action may never need it.
 */
export function underDateSettings(table: PhoenixTable, conditions: readonly string[], conf: Conf): PhoenixTable {
  for (const where of [...conditions, table.view?.where ?? ""]) {
    const option = settingOfDatesIn(where, conf);
    if (option === undefined) continue;
    throw new UnsupportedError(
      `Phoenix's setting "${option}" is not supported for a date in the condition ${where}. ` +
        (conditions.includes(where)
          ? "Write the instant in UTC, as in TIMESTAMP '2031-03-04 08:00:00'."
          : "Use the view's parent, with a filter of your own."),
      { option, table: fullName(table) },
    );
  }
  const columns = table.columns.map((column) => {
    const dateSetting = column.defaultValue && settingOfDatesIn(column.defaultValue, conf);
    return dateSetting ? { ...column, dateSetting } : column;
  });
  return { ...table, columns };
}

/** A setting that gives one of the text's calls another pattern or zone than we read it with. */
function settingOfDatesIn(sql: string, conf: Conf): string | undefined {
  for (const [name, argumentCount] of callsIn(sql)) {
    if ((name === "TO_NUMBER" || name === "TO_CHAR") && argumentCount < 2) {
      refuseSettings(PHOENIX_SETTINGS, conf, "TO_NUMBER and TO_CHAR without a pattern");
    }
    const type = name.startsWith("TO_") ? name.slice(3) : "";
    if (!Object.hasOwn(DATE_FORMATS, type)) continue;
    const format = DATE_FORMATS[type as keyof typeof DATE_FORMATS];
    if (argumentCount < 2 && (setting(PHOENIX_SETTINGS, conf, format) ?? DEFAULT_DATE_PATTERN) !== DEFAULT_DATE_PATTERN)
      return format;
    if (argumentCount < 3 && !UTC.test(setting(PHOENIX_SETTINGS, conf, DATE_ZONE).trim())) return DATE_ZONE;
  }
  return undefined;
}

/** Each bracket, with the word before it and the number of its items. It takes more of SQL than our parser does. */
function* callsIn(sql: string): Generator<[string, number]> {
  const open: [string, number][] = [];
  let before = "";
  for (const [piece] of sql.matchAll(PIECES)) {
    if (piece === "(" || piece === "[") open.push([before.replaceAll('"', "").toUpperCase(), 1]);
    else if (piece === "," && open.length > 0) open[open.length - 1][1]++;
    else if ((piece === ")" || piece === "]") && open.length > 0) yield open.pop() as [string, number];
    if (!/^(--|\/\*)/.test(piece)) before = piece;
  }
}
