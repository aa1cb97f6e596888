/**
 * A handler for OpenTelemetry. It needs the package `@opentelemetry/api-logs`.
 *
 * @module
 */

import "../adapters/install.ts";

export { OpenTelemetryHandler, type OpenTelemetryHandlerOptions } from "../adapters/otel/open-telemetry-handler.ts";
