import { UsageError } from '@mcu/hal';
import {
  findSeparator,
  isComment,
  isEmpty,
  isNumber,
  numberIn,
  splitRow,
  type DecimalMark,
} from './csv-dialect';
import type { ByteSource } from './signal';
import { decodeLines } from './text';

/** Enough rows to see past an oscilloscope's page of settings. */
const SAMPLE_ROWS = 400;
const CHUNK_BYTES = 1 << 18;
/** A number that is no part of a word, as in `about 1200`, and does not just number a column. */
const LOOSE_NUMBER = /(?<![\p{L}\d_]|\b(?:ch|channel|col|column) )\d/iu;

/** `emptyAbove` is the first empty line since the row before, if there is one. */
type Row<Content> = [line: number, content: Content, emptyAbove: number | undefined];

/** A table of numbers in a text file, below any titles, settings and headers. */
export class CsvTable {
  /** The columns that hold numbers, counted from 0. */
  readonly numeric: number[];
  /** The cells of the header row, if there is one. */
  readonly names: string[] | undefined;
  /** The first rows of data. */
  readonly sample: string[][];
  /** The line at which the data starts. */
  readonly firstLine: number;
  /** The cell above the data, if it could be a spoilt sample as well as a name. */
  readonly doubtfulName: { line: number; text: string } | undefined;
  private readonly separator: string;

  constructor(
    private readonly source: ByteSource,
    decimal: DecimalMark | undefined,
  ) {
    const head: Row<string>[] = [];
    for (const entry of this.lines()) if (head.push(entry) === SAMPLE_ROWS) break;
    // Excel's note of the separator.
    const declared = /^sep=(.)$/i.exec(head[0]?.[1] ?? '')?.[1];
    if (declared) head.shift();
    this.separator =
      declared ??
      findSeparator(
        head.map(([, text]) => text),
        decimal,
        source.name,
      );
    const rows = head.map(([, text]) => splitRow(text, this.separator));
    this.numeric = usualColumns(rows.slice(Math.floor(rows.length / 2)));
    if (this.numeric.length === 0) {
      this.refuse(rows.length > 0 ? 'it has no column of numbers' : 'it is empty');
    }
    let first = rows.findIndex((cells) => this.looksLikeData(cells));
    if (first > 0 && this.holdsMeasurements(rows[first - 1]!)) first--;
    this.firstLine = head[first]![0];
    this.sample = rows.slice(first);
    this.names = this.headerIn(rows.slice(0, first));
    const above = rows[first - 1] ?? [];
    const text = above[this.numeric[0]!] ?? '';
    if (this.numeric.every((column) => LOOSE_NUMBER.test(above[column] ?? ''))) {
      this.doubtfulName = { line: head[first - 1]![0], text };
    }
  }

  /** The rows of data, with their line numbers. */
  *rows(): Generator<Row<string[]>> {
    for (const [line, text, emptyAbove] of this.lines()) {
      if (line >= this.firstLine) yield [line, splitRow(text, this.separator), emptyAbove];
    }
  }

  numberAt(line: number, cells: readonly string[], column: number): number {
    const value = numberIn(cells[column]);
    if (!Number.isNaN(value)) return value;
    const found = cells[column] ? `"${cells[column].slice(0, 40)}"` : 'nothing';
    return this.refuse(
      `line ${line} has ${found} in column ${column + 1}, where a number is needed`,
    );
  }

  refuse(reason: string): never {
    throw new UsageError('bad-csv', `Cannot read ${this.source.name}: ${reason}.`);
  }

  /** A damaged first row must be refused as data, not skipped as a title. */
  private looksLikeData(cells: readonly string[]): boolean {
    const lead = cells[this.numeric[0]!] ?? '';
    return (
      isNumber(lead) ||
      /^[+-]?(?:nan|n\/?a|null|inf(?:inity)?)$|^#|^[+-]?\.?\d[\d.,e+-]*\S{0,3}$/i.test(lead)
    );
  }

  /** A header may number its columns, but not with fractions. */
  private holdsMeasurements(cells: readonly string[]): boolean {
    const others = this.numeric.slice(1).map((column) => numberIn(cells[column]));
    return !others.some(Number.isNaN) && !others.every(Number.isInteger);
  }

  /** The last row above the data that names every column, or the one before it if that gives only units. */
  private headerIn(rows: readonly string[][]): string[] | undefined {
    const named = rows.filter(
      (cells) =>
        this.numeric.every((column) => column === 0 || cells[column]) && cells.some(Boolean),
    );
    const [above, last] = [named.at(-2), named.at(-1)];
    const isUnits =
      last &&
      this.numeric.every((column) =>
        /^[([]?(?:[mµun]?[sva]|seconds?|volts?|sequence|-)[)\]]?$/i.test(last[column] ?? ''),
      );
    return above && isUnits
      ? above.map((name, column) => `${name} ${last[column] ?? ''}`.replace(/ -?$/, ''))
      : last;
  }

  private *lines(): Generator<Row<string>> {
    let line = 0;
    let emptyAbove: number | undefined;
    for (const text of decodeLines(this.chunks(), this.source.name)) {
      line++;
      if (isEmpty(text)) emptyAbove ??= line;
      else if (!isComment(text)) {
        yield [line, text, emptyAbove];
        emptyAbove = undefined;
      }
    }
  }

  private *chunks(): Generator<Uint8Array> {
    for (let position = 0; position < this.source.size; position += CHUNK_BYTES) {
      yield this.source.read(position, CHUNK_BYTES);
    }
  }
}

/** The columns that are numbers in at least half of the rows. */
function usualColumns(rows: readonly string[][]): number[] {
  const counts: number[] = [];
  for (const cells of rows) {
    cells.forEach(
      (cell, column) => (counts[column] = (counts[column] ?? 0) + Number(isNumber(cell))),
    );
  }
  return counts.flatMap((count, column) => (2 * count >= rows.length ? [column] : []));
}
