import type { ByteBuffer } from "../text/byte-buffer.ts";
import { toJson } from "../text/escape.ts";
import type { Fields } from "../text/kinds.ts";

// JSON written straight into bytes. Each function gives exactly the UTF-8 of `toJson` on the copied value.

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const COLON = 0x3a;
const ZERO = 0x30;

/** Up to these sizes a record is far inside its limits, so that nothing needs counting. */
export const LONGEST_SHORT_TEXT = 16_384;
const MOST_FLAT_FIELDS = 64;

/** `text` must be ASCII that needs no escape. */
export function addAscii(out: ByteBuffer, text: string): void {
  const bytes = out.reserve(text.length);
  let at = out.length;
  for (let i = 0; i < text.length; i++) bytes[at++] = text.charCodeAt(i);
  out.length = at;
}

export function addString(out: ByteBuffer, text: string): void {
  const length = text.length;
  const bytes = out.reserve(length * 3 + 2);
  let at = out.length;
  bytes[at++] = QUOTE;
  for (let i = 0; i < length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x7f && unit >= 0x20 && unit !== QUOTE && unit !== BACKSLASH) bytes[at++] = unit;
    else if (unit === QUOTE || unit === BACKSLASH) {
      bytes[at++] = BACKSLASH;
      bytes[at++] = unit;
    } else if (unit >= 0xa0 && unit < 0x800) {
      bytes[at++] = 0xc0 | unit >> 6;
      bytes[at++] = 0x80 | unit & 0x3f;
    } else if (unit >= 0x2070 && unit < 0xd800) {
      bytes[at++] = 0xe0 | unit >> 12;
      bytes[at++] = 0x80 | unit >> 6 & 0x3f;
      bytes[at++] = 0x80 | unit & 0x3f;
    } else return out.addUtf8(toJson(text.toWellFormed()));
  }
  bytes[at++] = QUOTE;
  out.length = at;
}

/** `value` must be finite. */
export function addNumber(out: ByteBuffer, value: number): void {
  if ((value | 0) !== value || value < 0) return addAscii(out, String(value));
  let digits = 1;
  for (let bound = 10; bound <= value; bound *= 10) digits++;
  const bytes = out.reserve(digits);
  let at = out.length += digits;
  let rest = value | 0;
  do {
    const next = rest / 10 | 0;
    bytes[--at] = ZERO + rest - next * 10;
    rest = next;
  } while (rest > 0);
}

export function addByte(out: ByteBuffer, byte: number): void {
  out.reserve(1)[out.length++] = byte;
}

/** Adds `,"fields":{…}` if all values are short and simple. Otherwise it returns false, and leaves a part behind. */
export function addFlatFields(out: ByteBuffer, fields: Fields): boolean {
  let count = 0;
  for (const key in fields) {
    if (!Object.prototype.hasOwnProperty.call(fields, key)) continue;
    const value = fields[key];
    if (value === undefined) continue;
    if (count === MOST_FLAT_FIELDS || key.length > LONGEST_SHORT_TEXT) return false;
    if (count++ === 0) addAscii(out, ',"fields":{');
    else addByte(out, COMMA);
    addString(out, key);
    addByte(out, COLON);
    if (typeof value === "string" && value.length <= LONGEST_SHORT_TEXT) addString(out, value);
    else if (typeof value === "number" && Number.isFinite(value)) addNumber(out, value);
    else if (typeof value === "boolean" || value === null) {
      addAscii(out, value ? "true" : value === null ? "null" : "false");
    } else return false;
  }
  if (count > 0) addByte(out, 0x7d);
  return true;
}
