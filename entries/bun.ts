/**
 * Files on Bun, where this adapter is the default.
 *
 * @example
 * ```ts
 * import { FileHandler } from "julog";
 * import { bunFiles } from "julog/bun";
 *
 * new FileHandler({ pattern: "logs/app.log", adapter: bunFiles });
 * ```
 *
 * @module
 */

import "../adapters/install.ts";

export { bunFiles } from "../adapters/bun/files.ts";
