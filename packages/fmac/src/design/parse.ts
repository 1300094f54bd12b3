import { UsageError } from '@mcu/core';

/** Far more than any filter that fits needs, comments included. */
const MAX_CHARACTERS = 1 << 20;
const MAX_VALUES = 4096;

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const HEXADECIMAL = /^([+-]?)0x([\da-f]{1,4})$/i;
const COMMENTS = /\/\*[^]*?(?:\*\/|$)|(?:\/\/|#|%).*/g;
/** Text that tools put around numbers: MATLAB's column headings and continuations, NumPy's wrappers, C's casts. */
const WRAPPING =
  /columns? \d+(?: through \d+)?:?|\.\.\.|, ?dtype ?= ?[\w.'"]+|\b(?:np\.|numpy\.)?(?:array|float\d*)(?=\()|\((?:u?int\d+_t|q15_t|float|double)\)/gi;
/** `b =`, `"b":` or `taps[5] =`. */
const LABEL = /\b([a-z_]\w{0,63})["']?[ \t]{0,8}(?:\[[^\]\n]{0,64}\][ \t]{0,8}){0,2}[=:]/gi;
/** MATLAB prints a common factor above a vector of small values. */
const COMMON_FACTOR = /^\s*(1\.0+e[+-]\d+) ?\*/i;

/** The words by which a list's name shows what it holds. */
const NAMES = {
  b: ['b', 'num', 'numerator', 'h', 'taps'],
  a: ['a', 'den', 'denominator'],
  sos: ['sos', 'sections'],
};

/**
 * Reads filter coefficients as people paste them: separated by commas, spaces, semicolons or lines,
 * as Python, MATLAB or JSON print them, or as a C array, with comments and a title. `0,5; 0,25` has
 * decimal commas, and `0xFFFF` is a 16-bit -1. What is ambiguous is refused.
 *
 * @param name - Which list to take where the text has several, as in `b = [...]` and `a = [...]`.
 */
export function parseCoefficients(text: string, name: 'b' | 'a' | 'sos' = 'b'): number[] {
  if (typeof text !== 'string') refuse('Coefficients to parse must be given as text.');
  if (text.length > MAX_CHARACTERS)
    refuse(`The text for ${name} is longer than the limit of ${MAX_CHARACTERS} characters.`);
  const plain = text
    .replace(/\r\n?/g, '\n')
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/[^\S\n]+/g, ' ')
    .replace(COMMENTS, ' ')
    .replace(WRAPPING, ' ');
  const list = chooseList(plain, name);
  const [prefix = '', factor = 1] = COMMON_FACTOR.exec(list) ?? [];
  const body = dropWords(list.slice(prefix.length));
  const tokens = resolveCommas(body)
    .split(/[\s,;[\](){}"']+/)
    .filter(Boolean);
  if (tokens.length === 0) refuse(`There are no numbers for ${name}.`);
  if (tokens.length > MAX_VALUES)
    refuse(`There are ${tokens.length} numbers for ${name}, more than the limit of ${MAX_VALUES}.`);
  if (name !== 'sos') checkOneList(body, name);
  return tokens.map((token) => numberOf(token, name) * Number(factor));
}

/** The text after the right label, as far as the next label. */
function chooseList(text: string, name: keyof typeof NAMES): string {
  const labels = [...text.matchAll(LABEL)];
  const lists = labels
    .map((label, index) => ({
      label: label[1]!,
      words: label[1]!
        .replace(/([a-z])([A-Z])/g, '$1_$2')
        .toLowerCase()
        .split('_'),
      body: firstGroup(text.slice(label.index + label[0].length, labels[index + 1]?.index)),
    }))
    .filter(({ body }) => /\d/.test(body));
  if (lists.length === 0) return text;
  const named = lists.filter(({ words }) => words.some((word) => NAMES[name].includes(word)));
  if (named.length === 1) return named[0]!.body;
  const isAnother = lists[0]!.words.some((word) => Object.values(NAMES).flat().includes(word));
  if (lists.length === 1 && !isAnother && !hasRowOfNumbers(text.slice(0, labels[0]!.index)))
    return lists[0]!.body;
  const found = lists
    .slice(0, 8)
    .map(({ label }) => label)
    .join(', ');
  if (named.length > 1)
    refuse(`Several lists could be ${name}: the text has ${found}. Give one alone.`);
  throw new UsageError(
    'no-such-list',
    `It is not clear which list is ${name}: the text has ${found}. Name one "${name} =", or give it alone.`,
  );
}

/** A list in brackets ends with them, whatever code follows. */
function firstGroup(text: string): string {
  if (!/^\s*[[({]/.test(text)) return text;
  let depth = 0;
  for (const { 0: bracket, index } of text.matchAll(/[[\](){}]/g)) {
    depth += '[({'.includes(bracket) ? 1 : -1;
    if (depth === 0) return text.slice(0, index + 1);
  }
  return refuse('A bracket is not closed, so the list may be cut short.');
}

const startsWithNumber = (line: string) => /^[ ,;[({"']*[+-]?\.?\d/.test(line);
const hasRowOfNumbers = (text: string) => text.split('\n').some(startsWithNumber);

/** Drops titles and headers above the numbers. A word among the numbers stays, and is refused. */
function dropWords(text: string): string {
  const lines = text.split('\n');
  const first = lines.findIndex((line) => startsWithNumber(line) || /^\W*(nan|inf)\b/i.test(line));
  return lines.slice(Math.max(first, 0)).join('\n');
}

/** Turns decimal commas into points, where the commas cannot be separators. */
function resolveCommas(text: string): string {
  const items = text.split(/[\s;[\](){}"']+/).filter(Boolean);
  const withComma = items.filter((item) => item.includes(','));
  const couldBeDecimal =
    withComma.length > 0 &&
    !text.includes('.') &&
    withComma.every((item) => /^[+-]?\d+,\d+(?:e[+-]?\d+)?$/i.test(item));
  if (!couldBeDecimal) return text;
  if (items.length > 1) return text.replaceAll(',', '.');
  if (/^[+-]?0,|,0\d/.test(items[0]!) && !/[[({]/.test(text))
    refuse(
      `"${items[0]}" could be one number or two. Write a decimal point, or put a space after the comma.`,
    );
  return text;
}

/** A table, or a pair of lists, would otherwise be read as one long list. */
function checkOneList(text: string, name: string): void {
  if (
    /[\])}][\s,;]*[[({]/.test(text) &&
    !/^[\s,;[\]]*(?:\[[^\s,;[\]]+ ?\][\s,;\]]*)+$/.test(text.replace(/\[ /g, '['))
  )
    refuse(
      `There are several lists where ${name} is one. Name them "b =" and "a =", or give each alone.`,
    );
  const rows = resolveCommas(text)
    .split('\n')
    .map((line) => line.split(/[ ,;]+/).filter(Boolean))
    .filter((row) => row.length > 0);
  const start = Number(rows[0]?.[0]);
  if (
    rows.length > 2 &&
    rows.every((row, index) => row.length === 2 && Number(row[0]) === start + index)
  )
    refuse(`The first column for ${name} counts the rows. Give the column of coefficients alone.`);
}

function numberOf(token: string, name: string): number {
  const [, sign, digits] = HEXADECIMAL.exec(token) ?? [];
  if (digits) return sign === '-' ? -parseInt(digits, 16) : (parseInt(digits, 16) << 16) >> 16;
  const bare = token.replace(/[fl]$/i, '');
  if (NUMBER.test(bare) && Number.isFinite(Number(bare))) return Number(bare);
  return refuse(`"${token.slice(0, 40)}" in ${name} is not a number.`);
}

function refuse(message: string): never {
  throw new UsageError('bad-coefficients', message);
}
