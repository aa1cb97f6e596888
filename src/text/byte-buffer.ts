const FIRST_SIZE = 4096;
const LARGEST_KEPT = 1024 * 1024;
const encoder = new TextEncoder();

/** Bytes that are built up, written out and built up again, with no allocation in between. */
export class ByteBuffer {
  bytes: Uint8Array = new Uint8Array(FIRST_SIZE);
  length = 0;

  /** Makes room for `count` more bytes, and returns `bytes`, which may be a new array. */
  reserve(count: number): Uint8Array {
    if (this.length + count > this.bytes.length) {
      const larger = new Uint8Array(Math.max(this.length + count, this.bytes.length * 2));
      larger.set(this.bytes.subarray(0, this.length));
      this.bytes = larger;
    }
    return this.bytes;
  }

  addBytes(source: Uint8Array): void {
    this.reserve(source.length).set(source, this.length);
    this.length += source.length;
  }

  addUtf8(text: string): void {
    const bytes = this.reserve(text.length * 3);
    this.length += encoder.encodeInto(text, this.length === 0 ? bytes : bytes.subarray(this.length)).written;
  }

  /** Empties the buffer, and lets go of the memory that one huge record took. */
  clear(): void {
    this.length = 0;
    if (this.bytes.length > LARGEST_KEPT) this.bytes = new Uint8Array(FIRST_SIZE);
  }
}
