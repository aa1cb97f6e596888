import { Level } from "../core/level.ts";
import { integer } from "../core/setting-kinds.ts";
import { Color, levelColor, type Paint } from "../format/colors.ts";
import { escapeLine, toJson } from "../text/escape.ts";
import type { Command } from "./arguments.ts";
import { cell, counted, cut, grouped, widest } from "./layout.ts";
import { SELECTION_OPTIONS, selectionOf } from "./selection.ts";
import { selectedRecords, TABLE_OPTIONS } from "./sources.ts";
import { Summary } from "./summary.ts";
import { type Bar, stepText, wallMillis, wallText } from "./timeline.ts";

const MOST_BARS = 24;
const WIDEST_NAME = 40;
const WIDEST_BAR = 60;

export const stats: Command = {
  usage: "<source…>",
  summary: "Shows counts, the commonest problems and a histogram",
  options: {
    ...SELECTION_OPTIONS,
    top: { value: "<count>", help: "How many loggers and problems to list (10)" },
    json: { help: "Prints the figures as one JSON object" },
    ...TABLE_OPTIONS,
  },
  examples: ["julog stats logs", "julog stats 'logs/shop%u.%g.xml' --since 24h --top 20"],
  async run(call, session) {
    const top = call.read("top", integer(1)) ?? 10;
    const summary = new Summary();
    for await (const batch of await selectedRecords(call, session, selectionOf(call))) {
      for (const record of batch) summary.add(record);
    }
    if (summary.loggers.approximate || summary.problems.approximate) {
      session.tell("there are too many different loggers or messages to count them all; their counts may be too low");
    }
    // The last column is left free, where some terminals would wrap.
    const page = { paint: session.paint, width: Math.max(session.host.columns("stdout") ?? 100, 40) - 1, top };
    session.print(`${call.has("json") ? toJson(figures(summary, top)) : drawing(summary, page)}\n`);
  },
};

interface Page {
  readonly paint: Paint;
  readonly width: number;
  readonly top: number;
}

function levelsOf(summary: Summary): { level: Level; count: number }[] {
  return summary.levels.top().sort((a, b) => b.level.intValue() - a.level.intValue());
}

function figures(summary: Summary, top: number): object {
  const time = (millis: number) => summary.count === 0 ? null : new Date(millis);
  const { stepMs, bars } = summary.timeline.bars(MOST_BARS);
  return {
    records: summary.count,
    first: time(summary.firstMillis),
    last: time(summary.lastMillis),
    levels: levelsOf(summary).map(({ level, count }) => ({ level: level.getName(), count })),
    loggers: summary.loggers.top(top),
    problems: summary.problems.top(top).map((problem) => ({ ...problem, level: problem.level.getName() })),
    stepMs,
    histogram: bars.map(({ wallMillis, ...counts }) => ({ start: wallText(wallMillis).replace(" ", "T"), ...counts })),
  };
}

function drawing(summary: Summary, page: Page): string {
  if (summary.count === 0) return "0 records";
  const { paint, top } = page;
  const levels = levelsOf(summary).map(({ level, count }) => ({
    name: level.getName(),
    color: levelColor(level),
    count,
  }));
  const loggers = summary.loggers.top(top).map(({ logger, count }) => ({
    name: nameOf(logger),
    color: Color.cyan,
    count,
  }));
  const others = summary.count - loggers.reduce((sum, { count }) => sum + count, 0);
  if (others > 0) {
    loggers.push({ name: `(${summary.loggers.size - loggers.length} more)`, color: Color.cyan, count: others });
  }
  const shares = shareLines([...levels, ...loggers], summary.count, page);
  const { stepMs, bars } = summary.timeline.bars(MOST_BARS);
  const [from, to] = [summary.firstMillis, summary.lastMillis].map((millis) => wallText(wallMillis(millis)));
  const section = (title: string, lines: readonly string[]) =>
    lines.length === 0 ? [] : ["", paint(Color.bold, title), ...lines.map((line) => `  ${line}`.trimEnd())];
  return [
    `${paint(Color.bold, counted(summary.count, "record"))} from ${from} to ${to}`,
    ...section("Levels", shares.slice(0, levels.length)),
    ...section("Loggers", shares.slice(levels.length)),
    ...section("Commonest warnings and errors", problemLines(summary, page)),
    ...section(`Records per ${stepText(stepMs)}`, histogramLines(bars, stepMs, page)),
  ].join("\n");
}

function nameOf(logger: string | null): string {
  return logger === null ? "(anonymous)" : logger === "" ? "(root)" : logger;
}

function shareLines(rows: readonly { name: string; color: string; count: number }[], total: number, page: Page) {
  const nameWidth = widest(rows.map(({ name }) => escapeLine(name)), Math.min(WIDEST_NAME, page.width >> 1));
  const countWidth = grouped(total).length;
  const room = Math.min(page.width - nameWidth - countWidth - 14, WIDEST_BAR);
  return rows.map(({ name, color, count }) =>
    `${page.paint(color, cell(escapeLine(name), nameWidth))}  ${grouped(count).padStart(countWidth)}  `
    + `${(100 * count / total).toFixed(1).padStart(5)}%  ${page.paint(color, "■".repeat(lengthOf(count, total, room)))}`
  );
}

function problemLines(summary: Summary, { paint, width, top }: Page): string[] {
  const problems = summary.problems.top(top);
  const countWidth = widest(problems.map(({ count }) => grouped(count)));
  const levelWidth = widest(problems.map(({ level }) => escapeLine(level.getName())), 12);
  const nameWidth = widest(problems.map(({ logger }) => escapeLine(nameOf(logger))), width >> 2);
  return problems.map(({ count, level, logger, message }) =>
    `${grouped(count).padStart(countWidth)}  ${
      paint(levelColor(level), cell(escapeLine(level.getName()), levelWidth))
    }  `
    + `${paint(Color.cyan, cell(escapeLine(nameOf(logger)), nameWidth))}  `
    + cut(escapeLine(message), width - countWidth - levelWidth - nameWidth - 8)
  );
}

/** Each kind has its own shade as well as its colour, for where there is no colour. */
function histogramLines(bars: readonly Bar[], stepMs: number, { paint, width }: Page): string[] {
  const shade = (severe: number, warning: number, rest: number) => [
    paint(levelColor(Level.SEVERE), "█".repeat(severe)),
    paint(levelColor(Level.WARNING), "▒".repeat(warning)),
    paint(levelColor(Level.INFO), "░".repeat(rest)),
  ];
  const most = Math.max(...bars.map(({ count }) => count));
  const labels = bars.map((bar) => wallText(bar.wallMillis, stepMs));
  const room = Math.min(width - labels[0].length - grouped(most).length - 6, WIDEST_BAR);
  const lines = bars.map(({ count, warning, severe }, i) => {
    const [date] = labels[i].split(" ");
    const label = labels[i - 1]?.startsWith(`${date} `) ? labels[i].replace(date, " ".repeat(date.length)) : labels[i];
    const [red, yellow] = [lengthOf(severe, most, room), lengthOf(warning, most, room)];
    const rest = count === severe + warning ? 0 : Math.max(lengthOf(count, most, room) - red - yellow, 1);
    return `${paint(Color.faint, label)}  ${grouped(count).padStart(grouped(most).length)}  ${
      shade(red, yellow, rest).join("")
    }`;
  });
  const [red, yellow, green] = shade(1, 1, 1);
  return [...lines, `${red} severe  ${yellow} warning  ${green} the rest`];
}

/** Anything above nothing shows. */
function lengthOf(count: number, full: number, room: number): number {
  return count === 0 ? 0 : Math.max(Math.round(room * count / full), 1);
}
