import type { NamedClass } from "../core/class-names.ts";
import type { LogRecord } from "../core/log-record.ts";
import type { ReadFilter } from "../read/filter.ts";
import type { Chunks } from "../read/io.ts";
import type { Batches } from "../read/merge.ts";

/** What the command asks of the outside, beyond the core's runtime. */
export interface Host {
  readonly version: string;
  /** Standard input, or the pipe or device at that path. */
  stream(path?: string): Chunks;
  /** Waits for as long as the reader takes. Fails with the code `EPIPE` once there is none. */
  write(stream: "stdout" | "stderr", bytes: Uint8Array): void;
  /** Null if the stream is no terminal. */
  columns(stream: "stdout" | "stderr"): number | null;
  /** Calls `listener` at SIGINT or SIGTERM, and then lets the signal end the process. */
  onInterrupt(listener: () => void): void;
  gunzip(chunks: Chunks): Chunks;
  /** SHA-256 of the UTF-8, in hex. */
  digest(text: string): string;
  /** Loads the database code and the driver. Unless it is to `write`, it creates nothing. */
  openTable(url: string, table: string | undefined, purpose: "read" | "write"): Promise<LogTable>;
  /** Loads the optional handlers and encodings that this configuration text may name, and returns the classes. */
  optionalClasses(configuration: string): Promise<Record<string, NamedClass>>;
}

/** The part of a filter that a database applies. */
export type TableFilter = Pick<ReadFilter, "level" | "logger" | "since" | "until">;

/** The log table of one database. */
export interface LogTable {
  /** Whether it has the unique key that makes an insert harmless to repeat. */
  readonly hasKey: boolean;
  /** In time order. */
  query(filter: TableFilter): Batches;
  /** Starts to follow. `past` is the rows there now, newest first; each `news` gives those stored since the last. */
  follow(filter: TableFilter): Promise<{ past(): Batches; news(): Batches }>;
  /** Stores those whose key is not there yet. */
  insert(rows: readonly KeyedRecord[]): Promise<{ added: number; rejected: readonly string[] }>;
  close(): Promise<void>;
}

export interface KeyedRecord {
  readonly record: LogRecord;
  /** 32 hex digits. */
  readonly key: string;
}
