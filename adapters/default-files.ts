import type { FileAdapter } from "../src/ports/files.ts";
import { nodeFiles } from "./node/files.ts";

/** The file adapter of the runtime that the program runs on. */
export function defaultFiles(): FileAdapter {
  return nodeFiles;
}
