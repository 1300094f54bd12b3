import { UsageError } from '@mcu/hal';

export type DecimalMark = 'point' | 'comma';

/** A space stands for any run of white space. */
const SEPARATORS = [';', '\t', '|', ',', ' '];
const NUMBER = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;

/** A cell's value, with either decimal mark; NaN for anything else. */
export function numberIn(cell: string | undefined): number {
  const text = cell?.replace('\u2212', '-') ?? '';
  const value = NUMBER.test(text) ? Number(text.replace(',', '.')) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

export const isNumber = (cell: string | undefined): boolean => !Number.isNaN(numberIn(cell));

/** A row without any content. */
export const isEmpty = (line: string): boolean => /^[\s,;|"]*$/.test(line);

/** A spreadsheet's error, such as `#N/A`, is not a comment. */
export const isComment = (line: string): boolean =>
  /^[\s"]*(?:#(?![A-Z/0]+[!?]|N\/A)|\/\/|%|```)/.test(line);

/** A row's cells, unquoted and trimmed, without a comment at its end. */
export function splitRow(line: string, separator: string): string[] {
  if (!line.includes('"')) {
    const text = line.includes('#') ? line.replace(/\s#\s.*/, '') : line;
    return separator === ' '
      ? text.trim().split(/\s+/)
      : text.split(separator).map((cell) => cell.trim());
  }
  const cells = [''];
  for (const [piece, quoted] of line.matchAll(/"((?:[^"]|"")*)"?|[^]/g)) {
    if (piece === separator) cells.push('');
    else cells[cells.length - 1] += quoted?.replaceAll('""', '"') ?? piece;
  }
  return cells.map((cell) => cell.trim()).filter((cell) => separator !== ' ' || cell !== '');
}

/** The separator of a table that starts with these rows, none of them blank. */
export function findSeparator(
  lines: readonly string[],
  decimal: DecimalMark | undefined,
  name: string,
): string {
  // Titles and settings come first, so the later rows show the data's form.
  const data = lines.slice(Math.floor(lines.length / 2));
  const splits = (separator: string) => {
    const rows = data.map((line) => splitRow(line, separator));
    return (
      2 * rows.filter((cells) => cells.length > 1 && cells.some(isNumber)).length >= rows.length
    );
  };
  const candidates = SEPARATORS.filter(
    (separator) =>
      separator !== ',' || decimal !== 'comma' || lines.some((line) => line.includes('"')),
  );
  const separator = candidates.find(splits);
  if (decimal === 'point') return separator ?? ',';
  if (decimal === 'comma' || (separator !== undefined && separator !== ',')) {
    return separator ?? ';';
  }
  return commasAreDecimal(lines, name) ? ';' : ',';
}

/** `12,5` on every row is either one column or two. */
function commasAreDecimal(lines: readonly string[], name: string): boolean {
  const first = lines.findIndex((line) => /^\s*[+\u2212-]?\d/.test(line));
  const rows = lines.slice(first).map((line) => line.trim());
  const pairs = rows.filter((row) => row.includes(','));
  if (first < 0 || pairs.length === 0) return false;
  // With one space between them, `0,5 0,25` has been split at the space already.
  if (!rows.every((row) => isNumber(row) && !row.includes('.') && !row.endsWith(','))) return false;
  if (lines[first - 1]?.includes(',')) return false;
  if (pairs.some((row) => /^-0,|,0\d|e/i.test(row)) || pairs.every((row) => row.startsWith('0,'))) {
    return true;
  }
  const counts =
    rows.length > 2 && rows.every((row, index) => parseInt(row) === parseInt(rows[0]!) + index);
  if (counts && pairs.length === rows.length) return false;
  throw new UsageError(
    'bad-csv',
    `Cannot read ${name}: "${pairs[0]}" could be one number or two columns. Say which with --decimal comma or --decimal point.`,
  );
}

/** Watches a table's numbers for marks that could group thousands. */
export class MarkSurvey {
  private point: string | undefined;
  private comma: string | undefined;
  private commaIsDecimal = false;

  see(cell: string): void {
    if (cell.includes('.')) this.point ??= cell;
    if (!cell.includes(',')) return;
    this.comma ??= cell;
    this.commaIsDecimal ||= !/^[+-]?[1-9]\d{0,2},\d{3}$/.test(cell);
  }

  /** What is ambiguous, if anything. */
  doubt(decimal: DecimalMark | undefined): string | undefined {
    const { point, comma } = this;
    const cure = 'Save it without thousands separators';
    if (comma && point) {
      return `it has both "${comma}" and "${point}". ${cure}, and with one decimal mark`;
    }
    if (decimal === 'comma') {
      return point && `"${point}" has a point, but --decimal is comma. ${cure}`;
    }
    if (comma && (decimal === 'point' || !this.commaIsDecimal)) {
      return `the comma in "${comma}" could group thousands. ${cure}, or give --decimal comma`;
    }
    return undefined;
  }
}
