/**
 * Catches a logger's records, for a test to look at.
 *
 * @module
 */

import "../adapters/install.ts";

export { captureLogs, type LogCapture } from "../src/service/capture-logs.ts";
