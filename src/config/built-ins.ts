import { addClassName, JAVA_PACKAGE } from "../core/class-names.ts";
import { FileHandler } from "../file/file-handler.ts";
import { JsonFormatter } from "../format/json-formatter.ts";
import { PrettyFormatter } from "../format/pretty-formatter.ts";
import { SimpleFormatter } from "../format/simple-formatter.ts";
import { XMLFormatter } from "../format/xml-formatter.ts";
import { ConsoleHandler } from "../handlers/console-handler.ts";
import { MemoryHandler } from "../handlers/memory-handler.ts";
import { SocketHandler } from "../handlers/socket-handler.ts";
import { StreamHandler } from "../handlers/stream-handler.ts";

let named = false;

/** Gives julog's own classes their full and their short names, once, and before any class of the program's. */
export function nameBuiltIns(): void {
  if (named) return;
  named = true;
  const handlers = { ConsoleHandler, FileHandler, MemoryHandler, SocketHandler, StreamHandler };
  const formatters = { JsonFormatter, PrettyFormatter, SimpleFormatter, XMLFormatter };
  for (const [name, type] of Object.entries({ ...handlers, ...formatters })) {
    addClassName(JAVA_PACKAGE + name, type);
    addClassName(name, type);
  }
}
