/**
 * Files through `Bun.file` and `node:fs`, the default on Bun.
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
