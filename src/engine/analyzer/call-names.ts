// How Spark writes each call in a generated column name.

const INFIX = new Set("+ - * / % div & | ^ = < <= > >= <=> and or".split(" "));

/** Arguments that Spark fills in, and then shows. They are listed from the first argument on. */
const DEFAULTS = new Map<string, readonly (string | undefined)[]>(Object.entries({}));

export function callName(name: string, args: readonly string[]): string {
  const [first, ...rest] = args;
  if (INFIX.has(name)) return `(${first} ${name === "div" ? name : name.toUpperCase()} ${rest[0]})`;
  switch (name) {
    case "not":
      return `(NOT ${first})`;
    case "isnull":
      return `(${first} IS NULL)`;
    case "isnotnull":
      return `(${first} IS NOT NULL)`;
    case "in":
      return `(${first} IN (${rest.join(", ")}))`;
  }
  return `${name}(${[...args, ...(DEFAULTS.get(name) ?? []).slice(args.length)].join(", ")})`;
}
