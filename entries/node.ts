/**
 * Files through `node:fs`, the default on Node.
 *
 * @example
 * ```ts
 * import { FileHandler } from "julog";
 * import { nodeFiles } from "julog/node";
 *
 * new FileHandler({ pattern: "logs/app.log", adapter: nodeFiles });
 * ```
 *
 * @module
 */

import "../adapters/install.ts";

export { nodeFiles } from "../adapters/node/files.ts";
