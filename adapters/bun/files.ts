import type { FileAdapter } from "../../src/ports/files.ts";
import { nodeFiles } from "../node/files.ts";
export const bunFiles: FileAdapter = nodeFiles;
