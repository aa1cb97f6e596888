/**
 * The Kysely dialect for MySQL and MariaDB. It needs the package `mysql2`.
 *
 * @example
 * ```ts
 * import { SqlHandler } from "julog/sql";
 * import { mysqlDialect } from "julog/sql/mysql";
 *
 * const handler = new SqlHandler({ dialect: mysqlDialect("mysql://logger@db.internal/shop") });
 * ```
 *
 * @module
 */

import "../adapters/install.ts";

export { mysqlDialect } from "../adapters/sql/mysql.ts";
export type { DatabaseLogin } from "../adapters/sql/server-url.ts";
