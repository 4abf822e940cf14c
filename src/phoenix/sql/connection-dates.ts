// How a connection reads dates from text: TO_DATE and its kin follow its patterns and its zone.
import { type Clock, MILLIS_PER_DAY, zoneNamed } from "../../columnar/calendar.js";
import { ConfigurationError } from "../../common/errors.js";
import { DATE_FORMATS, DATE_ZONE, PHOENIX_SETTINGS } from "../../common/settings/phoenix.js";
import { type Conf, setting } from "../../common/settings/read.js";
import { DEFAULT_DATE_PATTERN } from "./instants.js";

/** The zone, and the Java pattern of each type. */
export type DateSettings = Readonly<Record<"zone" | keyof typeof DATE_FORMATS, string>>;

/** java.util.TimeZone knows no region's clocks before 1900. */
export const FIRST_KNOWN_OFFSET = Date.UTC(1900, 0, 2);

export function dateSettings(conf: Conf = {}): DateSettings {
  const pattern = (type: keyof typeof DATE_FORMATS): string =>
    setting(PHOENIX_SETTINGS, conf, DATE_FORMATS[type]) ?? DEFAULT_DATE_PATTERN;
  const zone = setting(PHOENIX_SETTINGS, conf, DATE_ZONE);
  return { zone, DATE: pattern("DATE"), TIME: pattern("TIME"), TIMESTAMP: pattern("TIMESTAMP") };
}

export interface JavaZone {
  /** Left out for a fixed offset. */
  readonly region?: string;
  offsetAt(instant: number): number;
}

/** Java takes a name that it does not know for GMT, and its libraries disagree on such names as EST: both are errors. */
export function javaZone(given: string): JavaZone {
  const name = /^local$/i.test(given) ? new Intl.DateTimeFormat().resolvedOptions().timeZone : given;
  const isRegion = name.includes("/");
  const zone = isRegion || /^(UTC|GMT([+-]\d\d?(:?\d\d)?)?)$/.test(name) ? zoneNamed(name) : undefined;
  if (zone !== undefined) return { region: isRegion ? name : undefined, offsetAt: zone.offsetAt };
  throw new ConfigurationError(
    `The zone of a date, or the setting "${DATE_ZONE}", is wrong: it must be a region such as Asia/Shanghai, an offset ` +
      "such as GMT+8, or LOCAL.",
    { option: DATE_ZONE },
  );
}

/** Phoenix reads ISO 8601 with Joda-Time and a pattern with SimpleDateFormat, and they differ where clocks change. */
export function localToInstant(zoneName: string, isIso: boolean): Clock["toInstant"] {
  let zone: JavaZone | undefined;
  return (local) => {
    zone ??= javaZone(zoneName);
    const { region, offsetAt } = zone;
    if (region === undefined) return local - offsetAt(local);
    if (!isIso && local < FIRST_KNOWN_OFFSET) return undefined;
    const [before, after] = [local - MILLIS_PER_DAY, local + MILLIS_PER_DAY].map(offsetAt);
    if (before === after) return local - before;
    const fitting = (isIso ? [before, after] : [after, before]).find((each) => offsetAt(local - each) === each);
    return fitting === undefined && isIso ? undefined : local - (fitting ?? before);
  };
}
