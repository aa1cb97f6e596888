import type { Copier } from "../text/copier.ts";
import { isErrorData, reviveError } from "../text/error-data.ts";
import { type Fields, isError, put, timeOf } from "../text/kinds.ts";
import { ownText } from "../text/value-text.ts";

// Copies that formatters show as they would have shown the originals, less what the copier redacts.

export function frozenThrown(thrown: unknown, copier: Copier): unknown {
  const data = copier.copy(thrown);
  if (!isError(thrown) || !isErrorData(data)) return data;
  try {
    return reviveError(data, Object.getPrototypeOf(thrown));
  } catch {
    return reviveError(data);
  }
}

export function frozenParameter(value: unknown, copier: Copier): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (isError(value)) return frozenThrown(value, copier);
  const time = timeOf(value);
  if (time !== undefined) return new Date(time);
  const hiddenBefore = copier.hidden;
  const data = copier.copy(value);
  // An object's own text may well show what has just been redacted.
  return (copier.hidden === hiddenBefore ? ownText(value) : undefined) ?? data;
}

export function frozenFields(fields: Fields | null, copier: Copier): Fields | null {
  const copy: Record<string, unknown> | null = copier.copyFields(fields);
  for (const key in copy) {
    // These stay what they are, for placeholders such as {due,date} and {total,number}.
    const value: unknown = Object.getOwnPropertyDescriptor(fields, key)?.value;
    const time = timeOf(value);
    if (time !== undefined) put(copy, key, new Date(time));
    else if (typeof value === "bigint") put(copy, key, value);
  }
  return copy;
}
