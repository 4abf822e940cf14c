/**
 * The `skip` option for a suite that needs something a clone may lack: `describe(name, { skip: needs(...) }, ...)`.
 * In CI nothing may be missing.
 */
export function needs(what, present) {
  if (present) return false;
  if (process.env.CI) throw new Error(`This suite needs ${what}.`);
  return `needs ${what}`;
}
