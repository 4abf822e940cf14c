import { dateParser } from "../../columnar/date-pattern.js";
import * as types from "../../columnar/types.js";
import { typeOfText, widerType } from "../text/infer.js";
import { optionsFor } from "../text/options.js";
import { specialNumbers } from "../text/parse-value.js";
import { BARE_GROUPS, respellDate, respellDayAndMonth, respellNumber, type Way } from "../text/respell.js";
import { readLayout } from "./layout.js";
import type { ReadOptions } from "./options.js";
import { cellReader, checkHeader, columnNames, readRecords } from "./read.js";

/** A column's type under each of the two conventions. */
interface Guess {
  readonly types: [types.DataType, types.DataType];
  hasComma: boolean;
  hasPoint: boolean;
  /** Some value is digits in groups and no more, as `1 200` is, and as a telephone number is. */
  hasBareGroups: boolean;
}

/** The first file that has a row names the columns. With `inferSchema`, every row of every file is read. */
export async function inferFields(paths: readonly string[], given: ReadOptions, signal?: AbortSignal) {
  let names: string[] = [];
  let guesses: Guess[] = [];
  for (const path of paths) {
    const options = optionsFor(path, given);
    const layout = await readLayout(path, options);
    if (names.length === 0) {
      names = columnNames(layout);
      guesses = names.map(() => ({
        types: [types.VOID, types.VOID],
        hasComma: false,
        hasPoint: false,
        hasBareGroups: false,
      }));
    } else if (!options.enforceSchema) checkHeader(path, layout, names);
    if (!options.inferSchema) continue;
    const [textOf, widen] = [cellReader(options), widener(options)];
    for await (const records of readRecords(path, options, layout, names.length, signal)) {
      for (const { content } of records) {
        for (let i = 0; i < guesses.length; i++) {
          const text = textOf(content[i])?.trim();
          if (text) widen(guesses[i], text);
        }
      }
    }
  }
  const hasDecimalCommas = guesses.some(
    ({ types: [first, second], hasComma }) => hasComma && first === types.STRING && types.isNumeric(second),
  );
  return names.map((name, i): types.Field => ({ name, type: settle(guesses[i], hasDecimalCommas), nullable: true }));
}

function widener(options: ReadOptions): (guess: Guess, text: string) => void {
  const { dateFormat, timestampFormat, preferDate } = options;
  const isPeoples = options.detect || options.locale !== undefined;
  const special = specialNumbers(options);
  const [asDate, asTimestamp] = [dateFormat, timestampFormat].map((pattern) =>
    pattern ? dateParser(pattern) : undefined,
  );
  const date = preferDate ? types.DATE : types.TIMESTAMP;
  const typeOf = (text: string, way: Way): types.DataType => {
    if (special.has(text)) return types.DOUBLE;
    const dayAndMonth = isPeoples ? respellDayAndMonth(text, way) : undefined;
    const number = isPeoples && (/[.,]/.test(text) || BARE_GROUPS.test(text)) ? respellNumber(text, way) : undefined;
    let type = typeOfText(dayAndMonth ?? number ?? text);
    if (types.isNumeric(type)) return number === undefined && way === 1 && text.includes(".") ? types.STRING : type;
    if (preferDate && asDate?.(text)) return types.DATE;
    if (asTimestamp?.(text)) return types.TIMESTAMP;
    if (type === types.STRING && isPeoples) type = typeOfText(respellDate(text) ?? "");
    if (type === types.DATE) return asDate && !dayAndMonth ? types.STRING : date;
    return type === types.TIMESTAMP && asTimestamp && !dayAndMonth ? types.STRING : type;
  };
  return (guess, text) => {
    for (const way of [0, 1] as const) {
      if (guess.types[way] !== types.STRING) guess.types[way] = widerType(guess.types[way], typeOf(text, way));
    }
    guess.hasComma ||= text.includes(",");
    guess.hasPoint ||= text.includes(".");
    guess.hasBareGroups ||= isPeoples && BARE_GROUPS.test(text);
  };
}

function settle(guess: Guess, hasDecimalCommas: boolean): types.DataType {
  const {
    types: [first, second],
    hasComma,
    hasPoint,
    hasBareGroups,
  } = guess;
  if (hasBareGroups && !hasComma && !hasPoint && !hasDecimalCommas) return types.STRING;
  // Dots alone do not make a number: 192.168.100.200 is none.
  const other = types.isNumeric(second) && !hasComma ? types.STRING : second;
  const type = first === types.STRING ? other : other === types.STRING ? first : widerType(first, other);
  return type === types.VOID ? types.STRING : type;
}
