// The settings that change what dates mean to Phoenix's driver.
import { PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { type Conf, refuseSettings } from "../../common/settings/read.js";
import { siteConf } from "../../common/settings/site.js";
import { dateSettings } from "../../phoenix/sql/connection-dates.js";
import type { PhoenixColumn, PhoenixTable } from "../../phoenix/table.js";
import { dataTypeOf } from "../../phoenix/types/types.js";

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

/** Phoenix parses the dates of a WHERE by the connection's settings, but those of a DEFAULT by the site files' alone. */
export function underDateSettings(table: PhoenixTable, conf: Conf): PhoenixTable {
  const hasDate = ({ defaultValue }: PhoenixColumn): boolean => /\bTO_/i.test(defaultValue ?? "");
  const dates = table.columns.some(hasDate) ? dateSettings(siteConf({})) : undefined;
  const columns = table.columns.map((column) => (hasDate(column) ? { ...column, dates } : column));
  return { ...table, columns, dates: dateSettings(conf) };
}
