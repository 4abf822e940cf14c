// How Spark writes a call in the name of a column that has no alias.

/** `name` is the function as the query spelt it, and `args` the titles of its arguments. */
export type Title = (name: string, args: readonly string[]) => string;

export const plain: Title = (name, args) => `${name}(${args.join(", ")})`;

export const capitals: Title = (name, args) => plain(name.toUpperCase(), args);

export const infix: Title = (name, [first, second]) =>
  second === undefined ? `(${name} ${first})` : `(${first} ${name === "div" ? name : name.toUpperCase()} ${second})`;

export const renamed =
  (name: string): Title =>
  (_, args) =>
    plain(name, args);

/** Spark shows the last of its `count` arguments even where they are left out. */
export const withDefaults =
  (count: number, ...defaults: string[]): Title =>
  (name, args) =>
    plain(name, count > args.length ? [...args, ...defaults.slice(args.length - count)] : args);

/** For a function whose aliases differ in this. The spellings that are not listed are plain. */
export const bySpelling =
  (titles: Readonly<Record<string, Title>>): Title =>
  (name, args) =>
    (titles[name] ?? plain)(name, args);
