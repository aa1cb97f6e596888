import { type Row, sizeOf } from "./row.ts";

const BATCH_ROWS = 4000;
const BATCH_SIZE = 1024 * 1024;

/** Rows that were logged one after the other, or one call of `clear()`. */
export interface Batch {
  /** Rises from batch to batch. */
  readonly serial: number;
  readonly rows: Row[];
  /** By `sizeOf`. */
  size: number;
  /** For a `clear()`, the time of the call. */
  readonly clearedMs: number | null;
}

export interface QueueLimits {
  readonly queueRecords: number;
  readonly queueBytes: number;
}

/** What waits for the database, oldest first. */
export class Queue {
  readonly #limits: QueueLimits;
  readonly #batches: Batch[] = [];
  /** The newest batch, while it takes rows. */
  #open: Batch | null = null;
  #serial = 0;
  #rows = 0;
  #size = 0;

  constructor(limits: QueueLimits) {
    this.#limits = limits;
  }

  /** Returns the reason if there is no room. */
  add(row: Row): string | undefined {
    const size = sizeOf(row);
    const { queueRecords, queueBytes } = this.#limits;
    if (this.#rows >= queueRecords) return `the queue is full at ${queueRecords} records`;
    if (this.#size + size > queueBytes) return `the queue is full at ${queueBytes} bytes`;
    const batch = this.#open ??= this.#begin(null);
    batch.rows.push(row);
    batch.size += size;
    this.#rows++;
    this.#size += size;
    if (batch.rows.length >= BATCH_ROWS || batch.size >= BATCH_SIZE) this.#open = null;
  }

  addClear(): void {
    this.#open = null;
    this.#begin(Date.now());
  }

  /** The oldest batch, which takes no more rows from now on. */
  take(): Batch | undefined {
    if (this.#batches[0] === this.#open) this.#open = null;
    return this.#batches[0];
  }

  /** Removes the oldest batch. */
  finish(): void {
    const batch = this.#batches.shift()!;
    this.#rows -= batch.rows.length;
    this.#size -= batch.size;
  }

  /** The serial of the newest batch; null if nothing waits. */
  newest(): number | null {
    return this.#batches.at(-1)?.serial ?? null;
  }

  /** Whether waiting would not make the oldest batch any larger. */
  hasFullBatch(): boolean {
    return this.#batches.length > 0 && this.#batches[0] !== this.#open;
  }

  #begin(clearedMs: number | null): Batch {
    const batch = { serial: ++this.#serial, rows: [], size: 0, clearedMs };
    this.#batches.push(batch);
    return batch;
  }
}
