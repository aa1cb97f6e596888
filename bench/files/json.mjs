import process from "node:process";
import { contextOf, fieldsOf, messageOf, secretFieldsOf } from "../values.mjs";
import { WRITERS } from "./json-writers.mjs";

const [name, mode, typedCount, setting] = process.argv.slice(2);
const count = Number(typedCount);
const { log, inContext, end } = await WRITERS[name]("out.jsonl", mode, setting);

function logPlain() {
  for (let i = 0; i < count; i++) log(messageOf(i), fieldsOf(i));
}

/** Ten records a request. */
function logRich() {
  for (let first = 0; first < count; first += 10) {
    inContext(contextOf(first), () => {
      for (let i = first; i < first + 10; i++) log(messageOf(i), secretFieldsOf(i));
    });
  }
}

const startMs = performance.now();
if (mode === "rich") logRich();
else logPlain();
await end();
console.log(JSON.stringify({ rate: count / (performance.now() - startMs) * 1000 }));
