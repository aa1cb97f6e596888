import iconv from "iconv-lite";
import { addCharsets } from "../src/text/charsets.ts";
import { furtherCharsets, type Iconv } from "../src/text/further-charsets.ts";

/** Makes the encodings of iconv-lite known by Java's names. */
export function addIconvCharsets(): void {
  addCharsets(furtherCharsets(iconv as Iconv));
}
