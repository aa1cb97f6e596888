export { MemoryHandler, type MemoryHandlerOptions } from "../handlers/memory-handler.ts";
export { SocketHandler, type SocketHandlerOptions } from "../handlers/socket-handler.ts";
export { type ConfigurationKey, LogManager } from "./log-manager.ts";
export type { ConfigurationMapper } from "./mapper.ts";
