/**
 * Files in memory, for tests and for runtimes that have no file system.
 *
 * @example
 * ```ts
 * import { FileHandler } from "julog";
 * import { MemoryFiles } from "julog/memory";
 *
 * const adapter = new MemoryFiles();
 * new FileHandler({ pattern: "app.xml", adapter }).close();
 * console.log(adapter.readText("app.xml"));
 * ```
 *
 * @module
 */

import "../adapters/install.ts";

export { MemoryFiles } from "../adapters/memory/files.ts";
