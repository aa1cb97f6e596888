import { inspectConfiguration, type InspectedHandler, type InspectedLogger } from "../config/inspect.ts";
import { LARGEST_BYTES } from "../config/source.ts";
import { type NamedClass, namesOf } from "../core/class-names.ts";
import { codeOf } from "../core/errors.ts";
import { Formatter } from "../core/formatter.ts";
import { Handler } from "../core/handler.ts";
import { Level } from "../core/level.ts";
import { FileHandler } from "../file/file-handler.ts";
import { type FilePlan, planFiles } from "../file/file-plan.ts";
import type { FileSettings } from "../file/file-settings.ts";
import { Color, levelColor, type Paint } from "../format/colors.ts";
import { ByteBuffer } from "../text/byte-buffer.ts";
import { escapeLine } from "../text/escape.ts";
import { shown } from "../text/value-text.ts";
import { type Command, isDatabaseUrl, UsageError } from "./arguments.ts";
import { cell, counted, widest } from "./layout.ts";
import type { Session } from "./session.ts";

export const check: Command = {
  usage: "<logging.properties>",
  summary: "Shows what a configuration would do, and opens nothing",
  options: {
    class: { value: "<name>", repeatable: true, help: "A class that the program registers; may be repeated" },
    strict: { help: "Fails on a hint too, not only on a fault" },
  },
  examples: ["julog check logging.properties", "LOG_DIR=/var/log/shop julog check conf/logging.properties --strict"],
  async run(call, session) {
    const [path, ...more] = call.operands;
    if (!path || more.length > 0 || isDatabaseUrl(path)) {
      throw new UsageError("name one properties file, or - for stdin");
    }
    const bytes = await contentOf(session, path);
    const classes = await session.host.optionalClasses(new TextDecoder().decode(bytes).replaceAll("\0", ""));
    for (const name of call.all("class")) classes[name] = standIn(name);
    const { loggers, warnings } = inspectConfiguration(path === "-" ? "(stdin)" : path, bytes, classes);
    session.print(`${treeLines(loggers, session.paint).join("\n")}\n`);

    const handlers = new Set(loggers.flatMap((logger) => logger.handlers.flatMap(chainOf)));
    const faults = [...warnings.map(({ text }) => text), ...[...handlers].flatMap(pathFault)];
    const hints = loggers.flatMap(levelHint);
    for (const fault of faults) session.fail(fault);
    for (const hint of hints) session.tell(`hint: ${hint}`);
    if (hints.length > 0 && call.has("strict")) session.exitCode = 1;
    const found = faults.length === 0 ? "no faults" : counted(faults.length, "fault");
    session.tell(hints.length === 0 ? found : `${found}, ${counted(hints.length, "hint")}`);
  },
};

/** A class of the program's, of which only the name is known. No record ever reaches it. */
function standIn(name: string): NamedClass {
  if (/Formatter$/.test(name)) {
    return class extends Formatter {
      format = () => "";
    };
  }
  if (/Filter$/.test(name)) {
    return class {
      isLoggable = () => true;
    };
  }
  return class extends Handler {
    publish() {}
    flush() {}
    close() {}
  };
}

/** Stops just past the limit, which the parser then reports. */
async function contentOf(session: Session, path: string): Promise<Uint8Array> {
  const content = new ByteBuffer();
  try {
    for await (const chunk of session.host.stream(path === "-" ? undefined : path)) {
      content.addBytes(chunk);
      if (content.length > LARGEST_BYTES) break;
    }
  } catch (cause) {
    throw new Error(`Cannot read ${shown(path)}`, { cause });
  }
  return content.bytes.slice(0, content.length);
}

function treeLines(loggers: readonly InspectedLogger[], paint: Paint): string[] {
  const rows: { branch: string; name: string; color: string; level: Level; notes: string[] }[] = [];
  const children = new Map<InspectedLogger | null, InspectedLogger[]>();
  for (const logger of loggers) children.set(logger.parent, [...children.get(logger.parent) ?? [], logger]);

  const addHandler = (handler: InspectedHandler, branch: string) => {
    const name = `→ ${handler.name.replace("java.util.logging.", "")}`;
    rows.push({ branch, name, color: Color.blue, level: handler.values.level, notes: notesOf(handler) });
    if (handler.target !== null) addHandler(handler.target, `${branch}  `);
  };
  const addLogger = (logger: InspectedLogger, branch: string, stem: string) => {
    const notes = [
      ...logger.level === null ? [logger.parent === null ? "(default)" : "(inherited)"] : [],
      ...logger.useParentHandlers || logger.parent === null ? [] : ["useParentHandlers=false"],
    ];
    rows.push({ branch, name: logger.name || "(root)", color: Color.bold, level: logger.effectiveLevel, notes });
    const below = children.get(logger) ?? [];
    for (const handler of logger.handlers) addHandler(handler, `${stem}${below.length > 0 ? "│" : " "}  `);
    below.forEach((child, i) => {
      const isLast = i === below.length - 1;
      addLogger(child, `${stem}${isLast ? "└─" : "├─"} `, `${stem}${isLast ? " " : "│"}  `);
    });
  };
  addLogger(loggers[0], "", "");

  const width = widest(rows.map(({ branch, name }) => branch + escapeLine(name)));
  return rows.map(({ branch, name, color, level, notes }) =>
    `${paint(Color.faint, branch)}${paint(color, cell(escapeLine(name), width - branch.length))}  `
    + paint(levelColor(level), escapeLine(level.getName()).padEnd(notes.length > 0 ? 8 : 0))
    + notes.map((note) => ` ${escapeLine(note)}`).join("")
  );
}

/** Where a handler writes, its formatter, and whatever else the file sets. */
function notesOf(handler: InspectedHandler): string[] {
  const { level: _level, formatter: formatterName, target: _target, ...texts } = handler.texts;
  const plan = planOf(handler);
  const formatter = (handler.values.formatter as object | null | undefined)?.constructor as NamedClass | undefined;
  const formatterText = formatter === undefined ? formatterName : namesOf(formatter)[0] ?? formatterName;
  return [
    ...plan === null ? [] : [plan.pattern.path({}, plan.count)],
    // A handler that passes records on formats none.
    ...formatterText === undefined || handler.target !== null ? [] : [formatterText.replace("java.util.logging.", "")],
    ...Object.entries(texts).filter(([name]) => plan === null || name !== "pattern").map(([name, text]) =>
      `${name}=${text}`
    ),
  ];
}

function planOf({ type, values }: InspectedHandler): FilePlan | null {
  const writesFiles = type === FileHandler || type.prototype instanceof FileHandler;
  return writesFiles ? planFiles(values as unknown as FileSettings) : null;
}

/** What can be seen without opening: a folder in the file's place, or a file in a folder's. */
function pathFault(handler: InspectedHandler): string[] {
  const plan = planOf(handler);
  if (plan === null) return [];
  const path = plan.pattern.path({}, plan.count);
  const fault = (cause: string) => [`${handler.name} cannot write to ${shown(path)}: ${cause}`];
  for (let above = path; above.includes("/"); above = above.slice(0, above.lastIndexOf("/"))) {
    try {
      const kind = plan.files.stat(above)?.kind;
      if (kind === undefined) continue;
      if (above === path) return kind === "folder" ? fault("it is a folder") : [];
      return kind === "folder" ? [] : fault(`${shown(above)} is not a folder`);
    } catch (error) {
      // Whoever checks need not have the rights of the service.
      if (codeOf(error) !== "ENOTDIR") return [];
    }
  }
  return [];
}

function chainOf(handler: InspectedHandler): InspectedHandler[] {
  return handler.target === null ? [handler] : [handler, ...chainOf(handler.target)];
}

/** Records that a logger is set to make, and that no handler takes. */
function levelHint(logger: InspectedLogger): string[] {
  const level = logger.effectiveLevel;
  const ownsSetting = logger.level !== null || !logger.useParentHandlers;
  if (level.equals(Level.OFF) || !ownsSetting) return [];
  const handlers: InspectedHandler[] = [];
  for (let at: InspectedLogger | null = logger; at !== null; at = at.useParentHandlers ? at.parent : null) {
    handlers.push(...at.handlers);
  }
  const name = logger.parent === null ? "the root logger" : logger.name;
  if (handlers.length === 0) return [`${name} is at ${level}, but its records reach no handler`];
  const value = (handler: InspectedHandler) => handler.values.level.intValue();
  const strictest = (handler: InspectedHandler) => chainOf(handler).reduce((a, b) => value(b) > value(a) ? b : a);
  const gate = handlers.map(strictest).reduce((a, b) => value(b) < value(a) ? b : a);
  if (value(gate) <= Math.max(level.intValue(), Level.FINEST.intValue())) return [];
  return [
    `${name} is at ${level}, but no handler takes its records below ${gate.values.level}; `
    + `set ${gate.name}.level = ${level}`,
  ];
}
