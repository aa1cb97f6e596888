import type { FileAdapter } from "../../src/ports/files.ts";
import { nodeFiles } from "../node/files.ts";

/**
 * Files on Bun, where it is the default, through Bun's native `node:fs`. `Bun.file` cannot keep the guarantees: its
 * writer tells of a long write's failure only by a promise, and after any failure it holds a descriptor until the event
 * loop turns, so a burst of records on a full disk would use them all up. Its other methods are asynchronous.
 *
 * @example
 * ```ts
 * new FileHandler({ pattern: "logs/app.log", adapter: bunFiles });
 * ```
 */
export const bunFiles: FileAdapter = nodeFiles;
