/**
 * One record for each HTTP request, and a request id on all that is logged for it.
 *
 * @module
 */

import "../adapters/install.ts";

export { logFetch } from "../src/service/log-fetch.ts";
export { logRequests } from "../src/service/log-requests.ts";
export type { RequestLogOptions } from "../src/service/request-log.ts";
