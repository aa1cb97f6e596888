/**
 * Logging to the database that a JDBC or native URL names.
 *
 * @example
 * ```ts
 * import { Logger } from "julog";
 * import { JDBCLogHandler } from "julog/jdbc";
 *
 * Logger.getLogger("").addHandler(new JDBCLogHandler("jdbc:sqlite:logs/shop.db"));
 * ```
 *
 * @module
 */

import "../adapters/install.ts";

export { JDBCLogHandler, type JDBCLogHandlerOptions } from "../adapters/sql/jdbc-log-handler.ts";
