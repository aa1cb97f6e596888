// A check for the compiler alone. JSR cannot import bun-types, so the adapter declares what it uses of Bun.

import type { BunFileApi } from "../adapters/bun/files.ts";

Bun satisfies BunFileApi;
