// `npm run example -- NAME [arguments]` runs examples/NAME/main.ts.
import { existsSync, readdirSync } from "node:fs";

const examples = new URL("../examples/", import.meta.url);
const names = readdirSync(examples).filter((name) => existsSync(new URL(`${name}/main.ts`, examples)));
const [name] = process.argv.splice(2, 1);
if (!names.includes(name)) {
  console.error(`Usage: npm run example -- NAME, where NAME is one of: ${names.join(", ")}`);
  process.exit(2);
}
await import(`../build/examples/${name}/main.js`);
