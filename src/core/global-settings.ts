import { Redaction } from "../text/redaction.ts";
import { flag, type Kind, names, oneOf } from "./setting-kinds.ts";
import { readNamed, type Setting } from "./settings.ts";

const localeKind: Kind<string> = {
  expected: "a locale such as de or de-CH",
  read: (value) => typeof value === "string" && /^[a-z]{2,8}([-_][a-z\d]{1,8})*$/i.test(value) ? value : undefined,
};

/** The `julog.*` keys that the core reads. */
export const GLOBAL_SETTINGS: {
  readonly inferSource: Setting<boolean>;
  readonly messageFormat: Setting<"julog" | "java">;
  readonly redact: Setting<readonly string[]>;
  readonly locale: Setting<string | null>;
} = {
  inferSource: { kind: flag, fallback: true },
  messageFormat: { kind: oneOf("julog", "java"), fallback: "julog" },
  redact: { kind: names, fallback: [], using: "none" },
  locale: { kind: localeKind, fallback: null, using: "the system's" },
};

/** Their values, ready for the path of a log call. */
export const globals: {
  inferSource: boolean;
  javaMessages: boolean;
  redaction: Redaction | null;
  locale: string | null;
} = { inferSource: true, javaMessages: false, redaction: null, locale: null };

let redactedByFile: readonly string[] = [];
let redactedByCode: readonly string[] = [];

/** Takes the values from the property store. */
export function refreshGlobals(): void {
  const { inferSource, messageFormat, redact, locale } = readNamed(["julog"], GLOBAL_SETTINGS);
  Object.assign(globals, { inferSource, javaMessages: messageFormat === "java", locale });
  redactedByFile = redact;
  setRedactedByCode(redactedByCode);
}

/** These names count beside those of the configuration, so that a reload cannot uncover them. */
export function setRedactedByCode(redacted: readonly string[]): void {
  redactedByCode = [...redacted];
  const all = [...redactedByFile, ...redactedByCode];
  globals.redaction = all.length === 0 ? null : new Redaction(all);
}
