import { type Fields, mergeFields } from "../text/kinds.ts";
import { contextFields } from "./context.ts";
import { ErrorManager } from "./error-manager.ts";
import { passes } from "./filter.ts";
import { globals } from "./global-settings.ts";
import { publishSafely } from "./handler.ts";
import { fieldsOf, type LogRecord, putFields } from "./log-record.ts";
import type { LoggerNode } from "./logger-node.ts";
import { redactRecord } from "./redact-record.ts";

/** A handler, filter or getter may log, but one that always does must not recurse for ever. */
const DEEPEST_NESTING = 5;
let nesting = 0;

let loggerErrors: ErrorManager | undefined;

/** Reports a failure that belongs to no handler. */
export function reportLoggerError(message: string, error: unknown): void {
  (loggerErrors ??= new ErrorManager()).error(message, error, ErrorManager.GENERIC_FAILURE);
}

/** Marks the start of a log call; false if it is nested too deeply to go on. `leave` must follow a true. */
export function enter(): boolean {
  if (nesting < DEEPEST_NESTING) {
    nesting++;
    return true;
  }
  reportLoggerError(`Dropped a record that was logged from inside ${DEEPEST_NESTING} other log calls`, null);
  return false;
}

export function leave(): void {
  nesting--;
}

/** Whether {@linkcode dispatch} would change a record. */
export function addsToRecords(bound: Fields | null): boolean {
  return bound !== null || globals.redaction !== null || contextFields() !== undefined;
}

/** Completes a record that has passed the level, and takes it through the filter to the handlers up the tree. */
export function dispatch(node: LoggerNode, bound: Fields | null, record: LogRecord): void {
  const context = contextFields();
  const { redaction } = globals;
  if (bound !== null || redaction !== null || context !== undefined) {
    const fields = mergeFields(context, bound, fieldsOf(record));
    putFields(record, fields);
    if (redaction !== null) redactRecord(record, fields, redaction);
  }
  try {
    if (node.filter !== null && !passes(node.filter, record)) return;
  } catch (error) {
    reportLoggerError("A logger's filter threw, so the record is kept", error);
  }
  for (let at: LoggerNode | null = node; at !== null; at = at.useParentHandlers ? at.parent : null) {
    const { handlers } = at;
    for (let i = 0; i < handlers.length; i++) publishSafely(handlers[i], record);
  }
}
