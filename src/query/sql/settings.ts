// What the session's settings mean for SQL text.
import { type Conf, refuserOf, setting } from "../../common/settings/read.js";
import { SPARK_SETTINGS } from "../../common/settings/spark.js";
import type { Token } from "./lexer.js";

/** A session's settings, as one parse or one analysis sees them. */
export interface SqlSettings {
  readonly conf: Conf;
  /** Whether `"x"` is a name. */
  readonly doubleQuotedNames: boolean;
  /** Throws if a setting would change `what`. Undefined where none can, so that nothing need be looked for. */
  readonly refuse?: (what: string) => void;
  /** The same object for as long as the session lasts. */
  readonly session: object;
}

export function sqlSettings(session: ReadonlyMap<string, string>): SqlSettings {
  const conf = Object.fromEntries(session);
  const doubleQuotedNames = setting(SPARK_SETTINGS, conf, "spark.sql.ansi.doubleQuotedIdentifiers");
  return { conf, doubleQuotedNames, refuse: refuserOf(SPARK_SETTINGS, conf), session };
}

/** Refuses text that Spark would parse in another way under these settings. */
export function refuseForText(text: string, tokens: readonly Token[], { conf, refuse }: SqlSettings): void {
  // Spark fills in variables unless it is told not to. One that has a value is surely meant so.
  for (const [, name] of text.matchAll(/\$\{([^\s${}]+)\}/g)) {
    const hasValue = Object.hasOwn(conf, name) || /^(env|system|spark|sparkconf|hiveconf|hivevar):/.test(name);
    const withDefault = hasValue ? { "spark.sql.variable.substitute": "true", ...conf } : conf;
    refuserOf(SPARK_SETTINGS, withDefault)?.("a variable in SQL text");
  }
  if (refuse === undefined) return;
  let withs = 0;
  for (const [i, { kind, key, value, offset }] of tokens.entries()) {
    const next = tokens[i + 1];
    if (kind === "string" && !/r/i.test(text[offset])) {
      const written = text.slice(offset + 1, next.offset);
      if (written.includes("\\")) refuse("a string with a backslash");
      if (value !== "" && written.includes(text[offset].repeat(2))) refuse("a string with a doubled quote");
    }
    if (kind === "number" && /e/i.test(value)) refuse("a number with an exponent");
    if (key === "INTERVAL" || (key === "SHOW" && i === 0)) refuse(key);
    if (key === "TIMESTAMP" && next.kind === "string") refuse("the type TIMESTAMP");
    if (/^(VARCHAR|CHAR|CHARACTER)$/.test(key) && /^(AS|::|<|,|:)$/.test(tokens[i - 1]?.key) && next.key === "(") {
      refuse("CHAR and VARCHAR");
    }
    if (key === "WITH" && next.key !== "ROLLUP" && next.key !== "CUBE") {
      refuse("WITH");
      if (++withs > 1) refuse("a WITH within a WITH");
    }
  }
  const has = (...keys: string[]): boolean => tokens.some(({ key }) => keys.includes(key));
  if (has("INTERSECT") && has("UNION", "EXCEPT", "MINUS")) refuse("INTERSECT beside UNION or EXCEPT");
}
