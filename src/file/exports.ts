export type { FileAdapter, FileInfo, OpenFile } from "../ports/files.ts";
export { FileHandler } from "./file-handler.ts";
export type { FileHandlerOptions } from "./file-settings.ts";
