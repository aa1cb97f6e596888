/**
 * Files through Deno's own API, the default on Deno.
 *
 * @example
 * ```ts
 * import { FileHandler } from "julog";
 * import { denoFiles } from "julog/deno";
 *
 * new FileHandler({ pattern: "logs/app.log", adapter: denoFiles });
 * ```
 *
 * @module
 */

import "../adapters/install.ts";

export { denoFiles } from "../adapters/deno/files.ts";
