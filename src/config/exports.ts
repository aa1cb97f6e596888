export { MemoryHandler, type MemoryHandlerOptions } from "../handlers/memory-handler.ts";
export { type ConfigurationKey, LogManager } from "./log-manager.ts";
export type { ConfigurationMapper } from "./mapper.ts";
