// What Phoenix's types are called, how wide they are, and which of Spark's types holds each.
import * as spark from "../../columnar/types.js";
import type { PhoenixType, ScalarName } from "../table.js";

interface Facts {
  /** DATA_TYPE in the catalog. An array's is `ARRAY_BASE` more. */
  readonly sqlNumber: number;
  /** The type's place in Phoenix's list, which serialised expressions and key schemas use. */
  readonly ordinal: number;
  readonly arrayOrdinal?: number;
  readonly dataType: spark.DataType;
  readonly width?: number;
}

const ARRAY_BASE = 3000;
const DATE_WITH_TIME: spark.DataType = { kind: "date", timeOfDay: true };
const MILLIS: spark.DataType = { kind: "timestamp", millis: true };

const FACTS: Readonly<Record<ScalarName, Facts>> = {
  VARCHAR: { sqlNumber: 12, ordinal: 0, arrayOrdinal: 26, dataType: spark.STRING },
  CHAR: { sqlNumber: 1, ordinal: 1, arrayOrdinal: 29, dataType: spark.STRING },
  BIGINT: { sqlNumber: -5, ordinal: 2, arrayOrdinal: 30, dataType: spark.BIGINT, width: 8 },
  INTEGER: { sqlNumber: 4, ordinal: 3, arrayOrdinal: 24, dataType: spark.INT, width: 4 },
  SMALLINT: { sqlNumber: 5, ordinal: 4, arrayOrdinal: 31, dataType: spark.SMALLINT, width: 2 },
  TINYINT: { sqlNumber: -6, ordinal: 5, arrayOrdinal: 32, dataType: spark.TINYINT, width: 1 },
  FLOAT: { sqlNumber: 6, ordinal: 6, arrayOrdinal: 33, dataType: spark.FLOAT, width: 4 },
  DOUBLE: { sqlNumber: 8, ordinal: 7, arrayOrdinal: 34, dataType: spark.DOUBLE, width: 8 },
  DECIMAL: { sqlNumber: 3, ordinal: 8, arrayOrdinal: 35, dataType: spark.FLOATING_DECIMAL },
  TIMESTAMP: { sqlNumber: 93, ordinal: 9, arrayOrdinal: 36, dataType: spark.TIMESTAMP, width: 12 },
  TIME: { sqlNumber: 92, ordinal: 10, arrayOrdinal: 38, dataType: MILLIS, width: 8 },
  DATE: { sqlNumber: 91, ordinal: 11, arrayOrdinal: 40, dataType: DATE_WITH_TIME, width: 8 },
  UNSIGNED_TIMESTAMP: { sqlNumber: 20, ordinal: 12, arrayOrdinal: 37, dataType: spark.TIMESTAMP, width: 12 },
  UNSIGNED_TIME: { sqlNumber: 18, ordinal: 13, arrayOrdinal: 39, dataType: MILLIS, width: 8 },
  UNSIGNED_DATE: { sqlNumber: 19, ordinal: 14, arrayOrdinal: 41, dataType: DATE_WITH_TIME, width: 8 },
  UNSIGNED_LONG: { sqlNumber: 10, ordinal: 15, arrayOrdinal: 42, dataType: spark.BIGINT, width: 8 },
  UNSIGNED_INT: { sqlNumber: 9, ordinal: 16, arrayOrdinal: 43, dataType: spark.INT, width: 4 },
  UNSIGNED_SMALLINT: { sqlNumber: 13, ordinal: 17, arrayOrdinal: 44, dataType: spark.SMALLINT, width: 2 },
  UNSIGNED_TINYINT: { sqlNumber: 11, ordinal: 18, arrayOrdinal: 45, dataType: spark.TINYINT, width: 1 },
  UNSIGNED_FLOAT: { sqlNumber: 14, ordinal: 19, arrayOrdinal: 46, dataType: spark.FLOAT, width: 4 },
  UNSIGNED_DOUBLE: { sqlNumber: 15, ordinal: 20, arrayOrdinal: 47, dataType: spark.DOUBLE, width: 8 },
  BOOLEAN: { sqlNumber: 16, ordinal: 21, arrayOrdinal: 25, dataType: spark.BOOLEAN, width: 1 },
  VARBINARY: { sqlNumber: -3, ordinal: 22, arrayOrdinal: 27, dataType: spark.BINARY },
  BINARY: { sqlNumber: -2, ordinal: 23, arrayOrdinal: 28, dataType: spark.BINARY },
  VARBINARY_ENCODED: { sqlNumber: 9000, ordinal: 50, dataType: spark.BINARY },
};

export const SCALAR_NAMES = Object.keys(FACTS) as readonly ScalarName[];

/** A DATE in an array is always a timestamp, as in phoenix-spark. */
export function dataTypeOf(type: PhoenixType, dateAsTimestamp = false): spark.DataType {
  if (type.array) return spark.arrayType(dataTypeOf(elementOf(type), true));
  if (type.name === "DECIMAL" && type.maxLength !== undefined) {
    return spark.decimalType(type.maxLength, type.scale ?? 0);
  }
  const { dataType } = FACTS[type.name];
  return dateAsTimestamp && dataType.kind === "date" ? MILLIS : dataType;
}

export function elementOf(type: PhoenixType): PhoenixType {
  return { ...type, array: false };
}

/** The bytes that every value takes, or undefined where that varies, as it does for all arrays. */
export function fixedWidth({ name, array, maxLength }: PhoenixType): number | undefined {
  if (array) return undefined;
  return name === "CHAR" || name === "BINARY" ? maxLength : FACTS[name].width;
}

export function isUnsigned({ name }: PhoenixType): boolean {
  return name.startsWith("UNSIGNED_");
}

export function typeOrdinal({ name, array }: PhoenixType): number {
  const { ordinal, arrayOrdinal = ordinal } = FACTS[name];
  return array ? arrayOrdinal : ordinal;
}

export function sqlTypeNumber({ name, array }: PhoenixType): number {
  return FACTS[name].sqlNumber + (array ? ARRAY_BASE : 0);
}

/** The type with this DATA_TYPE, or undefined if we do not know it. */
export function typeOfSqlNumber(sqlNumber: number): PhoenixType | undefined {
  for (const name of SCALAR_NAMES) {
    const facts = FACTS[name];
    if (facts.sqlNumber === sqlNumber) return { name, array: false };
    if (facts.sqlNumber + ARRAY_BASE === sqlNumber && facts.arrayOrdinal !== undefined) return { name, array: true };
  }
  return undefined;
}

/** The type as DDL writes it: `DECIMAL(11,4)`, `CHAR(3) ARRAY`. */
export function typeSql({ name, array, maxLength, scale }: PhoenixType): string {
  const size = maxLength === undefined ? "" : `(${maxLength}${scale === undefined ? "" : `,${scale}`})`;
  return `${name}${size}${array ? " ARRAY" : ""}`;
}
