// The calendar of java.util.Date and of Phoenix's text: Julian up to 1582-10-04, and Gregorian from the next day, 1582-10-15.
import { MILLIS_PER_DAY, midnightOf } from "./calendar.js";

export const FIRST_GREGORIAN_DAY = Date.UTC(1582, 9, 15);

/** The Gregorian years 1900 to 2099 have the Julian calendar's leap years, and 1461 days in each four. */
export const CYCLE_MILLIS = 1461 * MILLIS_PER_DAY;
/** How far the Julian calendar is behind in those years. */
export const LAG_MILLIS = 13 * MILLIS_PER_DAY;

/** As `midnightOf`. There is no year 0, and the years before it are left out. */
export function hybridMidnight(year: number, month: number, day: number): number | undefined {
  if (year * 10_000 + month * 100 + day >= 1582_10_15) return midnightOf(year, month, day);
  const alike = year < 1 ? undefined : midnightOf(2000 + (year % 4), month, day);
  if (alike === undefined) return undefined;
  const midnight = alike + LAG_MILLIS + (Math.floor(year / 4) - 500) * CYCLE_MILLIS;
  return midnight < FIRST_GREGORIAN_DAY ? midnight : undefined;
}

/** The year, month and day of an instant, in UTC. */
export function hybridDate(millis: number): [year: number, month: number, day: number] {
  const isJulian = millis < FIRST_GREGORIAN_DAY;
  const cycles = isJulian ? Math.floor((millis - Date.UTC(2000, 0)) / CYCLE_MILLIS) : 0;
  const date = new Date(isJulian ? millis - cycles * CYCLE_MILLIS - LAG_MILLIS : millis);
  return [date.getUTCFullYear() + 4 * cycles, date.getUTCMonth() + 1, date.getUTCDate()];
}
