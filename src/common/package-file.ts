import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { ConfigurationError } from "./errors.js";

/**
 * A file that the package opens or runs by its path, such as a thread's script. A bundler copies our imports into the
 * application, and leaves these behind.
 *
 * @param path from the package's root, as `dist/formats/reader-thread.js`
 */
export function packageFile(path: string): URL {
  try {
    // In a CommonJS bundle there is no URL of this module, and this throws.
    const url = new URL(`../../${path}`, import.meta.url);
    if (existsSync(url)) return url;
  } catch {}
  throw new ConfigurationError(
    `phoenix-frames cannot find its file ${path}. If a bundler built this program, mark the package external, and ` +
      "install it where the program runs: --external:phoenix-frames for esbuild, externals for webpack, ssr.external " +
      "for Vite, serverExternalPackages for Next.js. Otherwise, install the package again.",
    { file: path },
  );
}

/** Loads a dependency without waiting. A bundler does not see this either. */
export function requirePackage<Exports>(name: string): Exports {
  try {
    return createRequire(import.meta.url)(name);
  } catch (error) {
    packageFile("dist/common/package-file.js");
    throw error;
  }
}
