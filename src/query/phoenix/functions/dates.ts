// Functions of dates, and those between text and dates or numbers.
import { INT } from "../../../columnar/types.js";
import { javaZone } from "../../../phoenix/sql/connection-dates.js";
import { BIGINT, DATE, DECIMAL, familyOf, INTEGER, scalar, VARCHAR } from "../../../phoenix/sql/typing.js";
import { NOMINAL_DECIMAL } from "../../../plan/carriers.js";
import { cast } from "../../sql/terms.js";
import type { Term } from "../../sql/tree.js";
import { failIf, fn } from "../build.js";
import { FIELDS, instantAt, millisOf } from "../calendar.js";
import { convert } from "../casts.js";
import { PLACES } from "../decimals.js";
import { type Typed, typed, unsupported } from "../typed.js";
import { formatInstant, localMillis, parseInstant } from "./date-text.js";
import { constantText, define, type Functions } from "./definition.js";
import { formatNumber } from "./number-text.js";

function parser(kind: "DATE" | "TIME" | "TIMESTAMP") {
  return define(
    "text text? text?",
    ([text, pattern, zone], { dates }) => {
      const millis = parseInstant(
        text.term,
        constantText(`The pattern of TO_${kind}`, pattern) ?? dates[kind],
        javaZone(constantText(`The zone of TO_${kind}`, zone) ?? dates.zone),
      );
      return instantAt(millis, scalar(kind));
    },
    ["", ""],
  );
}

const offsetIn = (zone: Typed, millis: Term): Term => fn("-", localMillis(millis, zone.term), millis);

export const DATE_FUNCTIONS: Functions = {
  ...Object.fromEntries(
    Object.entries(FIELDS).map(([name, field]) => [
      name,
      define("instant", ([date]) => typed(field(millisOf(date)), INTEGER)),
    ]),
  ),
  TO_DATE: parser("DATE"),
  TO_TIME: parser("TIME"),
  TO_TIMESTAMP: parser("TIMESTAMP"),
  TO_CHAR: define("instant|number text?", ([value, given], { dates, numberFormat }) => {
    const pattern = constantText("The pattern of TO_CHAR", given);
    if (familyOf(value.type) !== "instant") return typed(formatNumber(value, pattern ?? numberFormat), VARCHAR);
    // The connection's zone goes only with the connection's pattern.
    return typed(
      formatInstant(millisOf(value), pattern ?? dates.DATE, javaZone(pattern ? "GMT" : dates.zone)),
      VARCHAR,
    );
  }),
  TO_NUMBER: define("text|instant text?", ([value, pattern]) => {
    if (familyOf(value.type) === "instant") return convert(typed(millisOf(value), BIGINT), DECIMAL);
    if (pattern !== undefined && pattern.constant !== null)
      throw unsupported("TO_NUMBER with a pattern", "Use REGEXP_REPLACE first.");
    const text = fn("trim", value.term);
    const isWrong = fn("not", fn("rlike", text, `^[+-]?(\\d+\\.?|\\d*\\.\\d{1,${PLACES}}0*)$`));
    const message = fn(
      "concat",
      "TO_NUMBER was given '",
      text,
      `', which is no plain number of up to ${PLACES} places.`,
    );
    return { term: failIf(isWrong, message, cast(text, NOMINAL_DECIMAL)), type: DECIMAL, data: NOMINAL_DECIMAL };
  }),
  CONVERT_TZ: define("instant text text", ([date, from, to]) => {
    const millis = millisOf(date);
    return instantAt(fn("-", localMillis(millis, to.term), offsetIn(from, millis)), DATE);
  }),
  TIMEZONE_OFFSET: define("text instant", ([zone, date]) =>
    typed(cast(fn("div", offsetIn(zone, millisOf(date)), 60_000), INT), INTEGER),
  ),
};
