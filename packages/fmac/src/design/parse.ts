import { chooseList, refuse, startsWithNumber } from './parse-lists';

/** Far more than any filter that fits needs, comments included. */
const MAX_CHARACTERS = 1 << 20;
const MAX_VALUES = 4096;

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const WITH_DECIMAL_COMMA = /^[+-]?\d+,\d+(?:e[+-]?\d+)?$/i;
const HEXADECIMAL = /^([+-]?)0x([\da-f]{1,4})$/i;
const COMMENTS = /\/\*[^]*?(?:\*\/|$)|(?:\/\/|#(?![A-Z/0]+[!?]|N\/A)|%|```).*|^sep=./g;
/** What tools put around numbers: MATLAB's headings and continuations, NumPy's wrappers, C's casts. */
const WRAPPING =
  /columns? \d+(?: through \d+)?:?|\.\.\. ?$|, ?dtype ?= ?[\w.'"]+|\b(?:np\.|numpy\.)?(?:array|float\d*)(?=\()|\((?:u?int\d+_t|q15_t|float|double)\)/gim;
/** MATLAB prints a common factor above a vector of small values. */
const COMMON_FACTOR = /^\s*(1\.0+e[+-]\d+) ?\*/i;
/** One word and a number too fine or too large to count something, as in `about 0.25`. */
const SPOILT_VALUE = /^ ?(?:\p{L}+\.? |[~<>≈?] ?)[+-]?(?:\d*[.,]\d+|\d{3,})(?:e[+-]?\d+)?[ ,;]*$/iu;
const SEPARATORS = /[\s,;[\](){}"']+/;

/**
 * Reads filter coefficients as people paste them: separated by commas, spaces, semicolons or lines,
 * as Python, MATLAB or JSON print them, or as a C array, with comments and a title. `0,5; 0,25` has
 * decimal commas, and `0xFFFF` is a 16-bit -1. What is ambiguous is refused with a UsageError, whose
 * code is `no-such-list` if the text names its lists and none is the wanted one.
 *
 * @param name - Which list to take where the text has several, as in `b = [...]` and `a = [...]`.
 */
export function parseCoefficients(text: string, name: 'b' | 'a' | 'sos' = 'b'): number[] {
  if (typeof text !== 'string') refuse('Coefficients to parse must be given as text.');
  if (text.length > MAX_CHARACTERS) {
    refuse(`The text for ${name} is longer than the limit of ${MAX_CHARACTERS} characters.`);
  }
  const plain = text
    .normalize('NFKC')
    .replace(/\r\n?/g, '\n')
    .replace(/[\u2212\u2013]/g, '-')
    .replace(COMMENTS, ' ')
    .replace(/[^\S\n]+/g, ' ')
    .replace(WRAPPING, ' ');
  const list = chooseList(plain, name);
  const [prefix = '', factor = 1] = COMMON_FACTOR.exec(list) ?? [];
  const lines = list
    .slice(prefix.length)
    .split('\n')
    .filter((line) => /[^ ,;]/.test(line));
  // Words above the numbers are a title. One among them is refused.
  const first = Math.max(
    0,
    lines.findIndex((line) => startsWithNumber(line) || /^\W*(nan|inf|n\/a)\b|^#/i.test(line)),
  );
  const title = lines[first - 1];
  if (title !== undefined && SPOILT_VALUE.test(title) && !/[[({]/.test(lines[first]!)) {
    refuse(
      `"${title.trim().slice(0, 40)}" could be a title or the first value of ${name}. Put # before it, or make it a plain number.`,
    );
  }
  const body = resolveCommas(lines.slice(first).join('\n'));
  const tokens = tokensOf(body);
  if (tokens.length === 0) refuse(`There are no numbers for ${name}.`);
  if (tokens.length > MAX_VALUES) {
    refuse(`There are ${tokens.length} numbers for ${name}, more than the limit of ${MAX_VALUES}.`);
  }
  if (/\d\.? ?([,;]) ?\1 ?[+-]?\.?\d/.test(body)) {
    refuse(`There is an empty place between two numbers of ${name}. Write 0 if that is meant.`);
  }
  const values = tokens.map((token) => numberOf(token, Number(factor), name));
  if (name !== 'sos') checkOneList(body, title, name);
  return values;
}

const tokensOf = (text: string) => text.split(SEPARATORS).filter(Boolean);

/** Turns decimal commas into points, where the commas cannot be separators. */
function resolveCommas(text: string): string {
  const spaced = text.replace(/" ?, ?"/g, '" "');
  const items = spaced.split(/[\s;[\](){}"']+/).filter(Boolean);
  const withComma = items.filter((item) => item.includes(','));
  if (
    withComma.length === 0 ||
    text.includes('.') ||
    !withComma.every((item) => WITH_DECIMAL_COMMA.test(item))
  ) {
    return text;
  }
  if (items.length > 1) return spaced.replaceAll(',', '.');
  if (/^[+-]?0,|,0\d/.test(items[0]!) && !/[[({]/.test(text)) {
    refuse(
      `"${items[0]}" could be one number or two. Write a decimal point, or put a space after the comma.`,
    );
  }
  return text;
}

/** A table, or a pair of lists, would otherwise be read as one long list. */
function checkOneList(text: string, header: string | undefined, name: string): void {
  const groups = text
    .split(/[[\](){}]/)
    .map(tokensOf)
    .filter((group) => group.length > 0);
  if (groups.length > 1 && groups.some((group) => group.length > 1)) {
    refuse(
      `There are several lists where ${name} is one. Name them "b =" and "a =", or give each alone.`,
    );
  }
  const rows = text
    .split('\n')
    .map(tokensOf)
    .filter((row) => row.length > 0);
  if (rows.length < 2 || !rows.every((row) => row.length === rows[0]!.length && row.length > 1)) {
    return;
  }
  if (
    rows.length > 2 &&
    rows.every((row, index) => Number(row[0]) === Number(rows[0]![0]) + index)
  ) {
    refuse(`The first column for ${name} counts the rows. Give the column of coefficients alone.`);
  }
  if (!/[[({]/.test(text) && header !== undefined && tokensOf(header).length === rows[0]!.length) {
    refuse(`There are several columns where ${name} is one. Give each column alone.`);
  }
}

function numberOf(token: string, factor: number, name: string): number {
  const [, sign, digits] = HEXADECIMAL.exec(token) ?? [];
  if (digits) return sign === '-' ? -parseInt(digits, 16) : (parseInt(digits, 16) << 16) >> 16;
  const bare = token.replace(/[fl]$/i, '');
  if (NUMBER.test(bare) && Number.isFinite(Number(bare) * factor)) return Number(bare) * factor;
  return refuse(`"${token.slice(0, 40)}" in ${name} is not a number.`);
}
