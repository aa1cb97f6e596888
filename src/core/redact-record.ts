import { Copier } from "../text/copier.ts";
import { put, timeOf } from "../text/kinds.ts";
import { REDACTED, type Redaction } from "../text/redaction.ts";
import { frozenParameter, frozenThrown } from "./frozen-values.ts";
import type { LogRecord } from "./log-record.ts";

/** Gives the record redacted copies of its objects. `fields` is the record's own object, and is changed in place. */
export function redactRecord(record: LogRecord, fields: Record<string, unknown>, redaction: Redaction): void {
  let copier: Copier | undefined;
  const thrown = record.getThrown();
  if (thrown !== null) record.setThrown(frozenThrown(thrown, copier = new Copier(redaction)));
  for (const key in fields) {
    const value = fields[key];
    if (redaction.hides("", key)) {
      if (value !== undefined) put(fields, key, REDACTED);
    } else if (typeof value === "object" && value !== null && timeOf(value) === undefined) {
      put(fields, key, (copier ??= new Copier(redaction)).copy(value, redaction.descend("", key)));
    }
  }
  const parameters = record.getParameters();
  if (parameters === null) return;
  record.setParameters(parameters.map((value) => frozenParameter(value, copier ??= new Copier(redaction))));
}
