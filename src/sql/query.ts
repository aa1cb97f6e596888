import { sql } from "kysely";
import type { Level } from "../core/level.ts";
import type { LogRecord } from "../core/log-record.ts";
import { integer, type Kind, level } from "../core/setting-kinds.ts";
import { checkOption } from "../core/settings.ts";
import { Copier } from "../text/copier.ts";
import { type Fields, isPlainObject, timeOf } from "../text/kinds.ts";
import { dataText, shown } from "../text/value-text.ts";
import type { Sql } from "./flavor.ts";
import type { LogTable } from "./log-table.ts";
import { type ColumnName, recordOf, storable, type StoredRow } from "./row.ts";

/** Which records to read. A record must meet all that is given. */
export interface LogQuery {
  /** The lowest level. */
  level?: Level | string;
  /** A logger, with its descendants. */
  logger?: string;
  /** The earliest time, included: a `Date`, or milliseconds since 1970. */
  since?: Date | number;
  /** The time to stop at, not included. */
  until?: Date | number;
  /** Text that the message or the error contains, in this letter case. No character is a wildcard. */
  text?: string;
  /** Values that fields must have, compared as text. A dotted name also reaches into nested fields. */
  fields?: Fields;
  /** How many records to give at most, counted from the oldest. */
  limit?: number;
}

export const instant: Kind<number> = {
  expected: "a Date or a time in milliseconds",
  read(value) {
    const millis = typeof value === "object" && value !== null ? timeOf(value) : value;
    return typeof millis === "number" && Number.isFinite(millis) ? Math.ceil(millis) : undefined;
  },
};

const anyText: Kind<string> = {
  expected: "a text",
  read: (value) => typeof value === "string" ? storable(value) : undefined,
};

const wantedFields: Kind<[name: string, text: string][]> = {
  expected: "a plain object",
  read: (value) =>
    isPlainObject(value)
      ? Object.entries(new Copier().copyFields(value) ?? {}).map(([name, data]) => [name, storable(dataText(data))])
      : undefined,
};

const KINDS = {
  level,
  logger: anyText,
  since: instant,
  until: instant,
  text: anyText,
  fields: wantedFields,
  limit: integer(0),
};

type Checked = { [Name in keyof typeof KINDS]?: typeof KINDS[Name] extends Kind<infer T> ? T : never };

/**
 * A checked query. The database narrows the rows down, and the last word is had here: databases differ on letter case,
 * accents and JSON, and the answer must not.
 */
export class Search {
  readonly limit: number;
  readonly #wanted: Checked;

  constructor(query: LogQuery) {
    if (!isPlainObject(query)) throw new TypeError(`A query is a plain object, not ${shown(query)}`);
    const entries = Object.entries(query).filter(([, value]) => value !== undefined).map(([name, value]) => {
      if (!Object.hasOwn(KINDS, name)) {
        throw new TypeError(`A query has no ${shown(name)}; it has ${Object.keys(KINDS).join(", ")}`);
      }
      return [name, checkOption<unknown>(name, { kind: KINDS[name as keyof Checked], fallback: undefined }, value)];
    });
    this.#wanted = Object.fromEntries(entries);
    this.limit = this.#wanted.limit ?? Infinity;
  }

  /** Holds for every row that matches, and for few others. */
  condition(table: LogTable): Sql {
    const { level, logger, since, until, text, fields = [] } = this.#wanted;
    const like = (role: ColumnName, start: string, part: string) => {
      const column = table.column(role);
      if (column === null) return sql`1 = 0`;
      // SQLite refuses a very long pattern.
      const pattern = `${start}${part.replace(/^(.{1000}).*/su, "$1").replace(/[!%_]/g, "!$&")}%`;
      return sql`${table.database.flavor.asText(column)} like ${pattern} escape '!'`;
    };
    const parts: Sql[] = [sql`${table.time()} is not null`];
    if (level !== undefined && table.columns.some(({ role, type }) => role === "level" && /int/i.test(type))) {
      parts.push(sql`${table.column("level")} >= ${sql.lit(level.intValue())}`);
    }
    if (logger) parts.push(like("logger", "", logger));
    if (since !== undefined) parts.push(table.timeIs(">=", since));
    if (until !== undefined) parts.push(table.timeIs("<", until));
    if (text) parts.push(sql`(${like("message", "%", text)} or ${like("thrown", "%", text)})`);
    // Only a value that every database spells in JSON as it is spelled here.
    for (const [, value] of fields) {
      if (/^[\w.@-]+$/.test(value) && !/\de/.test(value)) parts.push(like("fields", "%", value));
    }
    return sql.join(parts, sql` and `);
  }

  /** The row's record, if it matches. */
  match(row: StoredRow): LogRecord | undefined {
    const { level, logger, since = -Infinity, until = Infinity, text, fields = [] } = this.#wanted;
    if (logger && !`${row.logger}.`.startsWith(`${logger}.`)) return undefined;
    if (text && !`${row.message ?? ""}\0${row.thrown ?? ""}`.includes(text)) return undefined;
    const record = recordOf(row);
    if (record.getMillis() < since || record.getMillis() >= until) return undefined;
    if (level !== undefined && record.getLevel().intValue() < level.intValue()) return undefined;
    return fields.every(([name, value]) => fieldText(record.getFields(), name) === value) ? record : undefined;
  }
}

function fieldText(fields: Fields, name: string): string | undefined {
  const value = fieldAt(fields, name);
  return value === undefined ? undefined : dataText(value as never);
}

function fieldAt(fields: unknown, name: string): unknown {
  if (typeof fields !== "object" || fields === null) return undefined;
  if (Object.hasOwn(fields, name)) return (fields as Fields)[name];
  const dot = name.indexOf(".");
  return dot < 0 ? undefined : fieldAt(fieldAt(fields, name.slice(0, dot)), name.slice(dot + 1));
}
