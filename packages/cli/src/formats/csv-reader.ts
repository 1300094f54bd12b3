import { count } from '../io/wording';
import { isNumber, MarkSurvey, numberIn, type DecimalMark } from './csv-dialect';
import { CsvTable } from './csv-table';
import {
  blockFrames,
  MAX_CHANNELS,
  Q15_ONE,
  type ByteSource,
  type Signal,
  type SignalBlock,
} from './signal';

export interface CsvOptions {
  /** The columns to filter, counted from 1. Default: all that hold numbers, but for a time column. */
  readonly columns?: readonly number[] | undefined;
  /** The value that stands for 1.0 in q1.15. */
  readonly fullScale?: number | undefined;
  readonly decimal?: DecimalMark | undefined;
}

export interface CsvSignal extends Signal {
  readonly fullScale: number;
  /** The line of the first sample. */
  readonly firstLine: number;
  /** The names of the time column, if any, and of the channels. Absent without a header. */
  readonly header: string[] | undefined;
}

const TIME_NAME =
  /^(?:t|x|n|index|sequence|x-axis|seconds?|zeit|temps)(?![\p{L}\d])|^time|^sample[ _]?(?:no|nr|number|index|#)|^$/iu;
const COUNT_NAME = /index|sequence|sample|^n\b|^$/i;
const TIME_UNIT = /(?:^|[^\p{L}])(s|ms|us|µs|μs|ns|seconds?)(?!\p{L})/iu;
const UNIT_SECONDS: Readonly<Record<string, number>> = {
  ms: 1e-3,
  us: 1e-6,
  µs: 1e-6,
  μs: 1e-6,
  ns: 1e-9,
};
/** Times that are printed with few digits make steps that differ by this share. */
const STEP_TOLERANCE = 0.25;
/** Whole numbers that all stay below this are more likely volts than q1.15. */
const FEW_STEPS = 64;

/** Reads the table once, to check it and to find its scale. `blocks` reads it again. */
export function readCsv(source: ByteSource, options: CsvOptions = {}): CsvSignal {
  const table = new CsvTable(source, options.decimal);
  const chosen = options.columns?.map((column) => column - 1);
  const guess = timeColumn(table);
  const time = guess !== undefined && chosen?.includes(guess) ? undefined : guess;
  const columns = chosen ?? table.numeric.filter((column) => column !== time);
  if (columns.length > MAX_CHANNELS) {
    table.refuse(
      `it has ${columns.length} columns of numbers, and the limit is ${MAX_CHANNELS}. Give each sample a row of its own`,
    );
  }
  const isTimed = time !== undefined && table.numeric.includes(time);
  const facts = survey(table, columns, isTimed ? time : undefined, options);
  const fullScale = options.fullScale ?? fullScaleFor(facts);

  const notes = doubtsAboutRows(table, facts);
  if (isTimed && !chosen && !TIME_NAME.test(table.names?.[time] ?? '?')) {
    notes.push(
      `Column ${time + 1} rises evenly, so it is taken as the time. Choose the columns with --columns if it is not.`,
    );
  }
  if (!chosen && time === undefined && /^time\b/i.test(table.names?.[columns[0]!] ?? '')) {
    notes.push(
      `The only column of numbers is "${table.names![columns[0]!]}", so that is what is filtered.`,
    );
  }
  if (facts.isUneven) {
    notes.push('The times are not evenly spaced. The filter takes the rows as if they were.');
  }
  if (options.fullScale === undefined && fullScale === Q15_ONE && facts.peak < FEW_STEPS) {
    notes.push(
      `The values are whole numbers up to ${facts.peak}, and are taken as q1.15 steps. Give --full-scale if they are volts or the like.`,
    );
  }

  function* blocks(): Generator<SignalBlock> {
    const rows = table.rows();
    const step = blockFrames(columns.length);
    for (let first = 0; first < facts.frames; first += step) {
      const frames = Math.min(step, facts.frames - first);
      const channels = columns.map(() => new Float64Array(frames));
      const times = [];
      for (let n = 0; n < frames; n++) {
        const row = rows.next();
        const [line, cells] = row.done ? table.refuse('it shrank while it was read') : row.value;
        columns.forEach(
          (column, channel) =>
            (channels[channel]![n] = table.numberAt(line, cells, column) / fullScale),
        );
        if (time !== undefined) times.push(isTimed ? numberIn(cells[time]) : (cells[time] ?? ''));
      }
      yield time === undefined ? { channels } : { channels, times };
    }
  }
  const { names } = table;
  return {
    channelCount: columns.length,
    frames: facts.frames,
    sampleRate: isTimed ? rateOf(names?.[time], facts) : undefined,
    fullScale,
    firstLine: table.firstLine,
    header:
      names &&
      [...(time === undefined ? [] : [time]), ...columns].map((column) => names[column] ?? ''),
    notes,
    blocks,
  };
}

/** A first column of text, or one that is named as the time, or else the first if it rises evenly. */
function timeColumn({ numeric, names, sample }: CsvTable): number | undefined {
  const first = numeric[0]!;
  if (first > 0 && sample.every((cells) => cells[0]) && sample.at(-1)![first - 1]) return 0;
  if (numeric.length < 2) return undefined;
  const named = numeric.find((column) => /^time|^t\b/i.test(names?.[column] ?? ''));
  if (named !== undefined) return named;
  const values = sample.map((cells) => numberIn(cells[first]));
  const step = (values.at(-1)! - values[0]!) / (values.length - 1);
  const name = names?.[first];

  const isEven =
    step > 0 &&
    values.every(
      (value, n) => Math.abs(value - values[0]! - n * step) <= 2 * STEP_TOLERANCE * step,
    );
  return isEven && (values.length > 2 || TIME_NAME.test(name ?? '?')) ? first : undefined;
}

interface Facts {
  frames: number;
  peak: number;
  /** Whether every value is a whole number that 16 bits hold. */
  isQ15: boolean;
  /** From the first row's time to the last's. */
  span: number;
  isUneven: boolean;
  /** How many rows follow an empty line, and the first such line. */
  gaps: number;
  firstGap?: number;
}

function survey(
  table: CsvTable,
  columns: readonly number[],
  time: number | undefined,
  options: CsvOptions,
): Facts {
  const facts: Facts = { frames: 0, peak: 0, isQ15: true, span: 0, isUneven: false, gaps: 0 };
  const marks = new MarkSurvey();
  const width = table.numeric.at(-1)! + 1;
  let start = 0;
  for (const [line, cells, emptyAbove] of table.rows()) {
    if (emptyAbove !== undefined && (facts.frames > 0 || table.names || emptyAbove === 1)) {
      facts.gaps++;
      facts.firstGap ??= emptyAbove;
    }
    for (const column of columns) {
      const value = table.numberAt(line, cells, column);
      marks.see(cells[column]!);
      facts.peak = Math.max(facts.peak, Math.abs(value));
      facts.isQ15 &&= (value << 16) >> 16 === value;
    }
    if (!options.columns && cells.length > width && cells.slice(width).some(isNumber)) {
      table.refuse(
        `line ${line} has more numbers than other rows. Choose with --columns, or give --decimal comma if it has decimal commas`,
      );
    }
    if (time !== undefined) {
      const now = table.numberAt(line, cells, time);
      marks.see(cells[time]!);
      if (facts.frames === 0) start = now;
      const step = facts.span / (facts.frames - 1);
      facts.isUneven ||=
        facts.frames > 1 && Math.abs(now - start - facts.span - step) > STEP_TOLERANCE * step;
      facts.span = now - start;
    }
    facts.frames++;
  }
  const doubt = marks.doubt(options.decimal);
  return doubt ? table.refuse(doubt) : facts;
}

/** Lines that were passed over, but may have been meant as samples. */
function doubtsAboutRows({ doubtfulName, sample }: CsvTable, { gaps, firstGap }: Facts): string[] {
  const doubts = [];
  if (doubtfulName) {
    doubts.push(
      `Line ${doubtfulName.line} has "${doubtfulName.text.slice(0, 40)}", and is taken as a header. If it is a sample, make it a plain number.`,
    );
  }
  // With a second column, a missing sample would have left the rest of its row.
  if (gaps > 0 && sample.every((cells) => cells.filter(Boolean).length === 1)) {
    doubts.push(
      `Line ${firstGap} is empty, and is skipped${gaps > 1 ? `, as in ${count(gaps - 1, 'more place')}` : ''}. If a sample is missing there, fill it in: all later ones come early.`,
    );
  }
  return doubts;
}

/** Fractions and q1.15 steps are taken as they are. Other values get the next power of two. */
function fullScaleFor({ peak, isQ15 }: Facts): number {
  if (peak <= 1) return 1;
  return isQ15 ? Q15_ONE : 2 ** Math.min(1023, Math.floor(Math.log2(peak)) + 1);
}

/** Times without a unit are seconds, unless their whole steps show that they may only count. */
function rateOf(name: string | undefined, { frames, span }: Facts): number | undefined {
  const step = span / (frames - 1);
  const unit = TIME_UNIT.exec(name ?? '')?.[1]?.toLowerCase();
  if (!(step > 0) || (!unit && (Number.isInteger(step) || COUNT_NAME.test(name ?? '?')))) {
    return undefined;
  }
  return Number((1 / (step * (UNIT_SECONDS[unit ?? 's'] ?? 1))).toPrecision(6));
}
