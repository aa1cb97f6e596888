/**
 * Adds the encodings beyond the built-in ones, such as windows-1252, GBK and Shift_JIS, under Java's names and aliases.
 * It needs the package `iconv-lite`. Import it before the first use of logging.
 *
 * @example
 * ```ts
 * import { FileHandler } from "julog";
 * import "julog/encodings";
 *
 * new FileHandler({ pattern: "logs/shop.xml", encoding: "windows-1252" });
 * ```
 *
 * @module
 */

import "../adapters/install.ts";
import { addIconvCharsets } from "../adapters/encodings.ts";

addIconvCharsets();
