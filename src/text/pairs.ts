import type { Data, DataObject } from "./copier.ts";
import { toJson } from "./escape.ts";

const BARE = /^[^\s"=\p{C}]+$/u;

/** ` key=value` for each entry, on one line. Text is quoted where it could be misread. */
export function pairsText(pairs: DataObject | null, paintKey: (key: string) => string = String): string {
  let text = "";
  for (const key in pairs) text += ` ${paintKey(`${word(key)}=`)}${word(pairs[key])}`;
  return text;
}

function word(value: Data): string {
  return typeof value === "string" && BARE.test(value) ? value : toJson(value);
}
