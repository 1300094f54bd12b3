import { UsageError } from '@mcu/core';

export type ListName = 'b' | 'a' | 'sos';

/** `b =`, `"b":` or `taps[5] =`. */
const LABEL = /\b([a-z_]\w{0,63})["']? ?(?:\[[^\]\n]{0,64}\] ?){0,2}[=:]/gi;
/** SciPy's `(b, a)`, once the word `array` is gone. */
const PAIR = /^\s*\([\s(]*(\[[^[\]]*\])[\s)]*,[\s(]*(\[[^[\]]*\])[\s)]*$/;
const MAX_LABELS = 256;

/** The last word of a list's name, or else any of its words, shows what it holds. */
const ROLES: Readonly<Record<ListName, readonly string[]>> = {
  b: ['b', 'num', 'numerator', 'h', 'taps'],
  a: ['a', 'den', 'denominator'],
  sos: ['sos', 'sections'],
};

export const startsWithNumber = (line: string): boolean => /^[ ,;[({"']*[+-]?\.?\d/.test(line);

/** The part of a text, without comments, that holds the wanted list. */
export function chooseList(text: string, name: ListName): string {
  const [, b, a] = PAIR.exec(text) ?? [];
  if (b && a && name !== 'sos') return name === 'b' ? b : a;
  const labels = [...text.matchAll(LABEL)];
  if (labels.length > MAX_LABELS) {
    refuse(`The text for ${name} holds more than ${MAX_LABELS} names. Give the list alone.`);
  }
  const lists = labels
    .map((label, index) => ({
      label: label[1]!,
      role: roleOf(label[1]!),
      body: text.slice(label.index + label[0].length, labels[index + 1]?.index),
    }))
    .filter(({ body }) => /\d/.test(body));
  if (lists.length === 0) return closed(text).whole;
  const named = lists.filter(({ role }) => role === name);
  if (named.length === 1) return closed(named[0]!.body).firstGroup;
  const hasNumbersAbove = text.slice(0, labels[0]!.index).split('\n').some(startsWithNumber);
  // Below a title such as "Exported: 2024", the list starts on a line of its own.
  const isTitle = ({ body }: (typeof lists)[number]) =>
    /^ ?[^\s[({][^\n]*\n/.test(body) && text.includes(`:${body}`);
  const last = lists.at(-1)!;
  if (!hasNumbersAbove && lists.every(({ role }) => !role)) {
    if (lists.every(isTitle)) return closed(last.body.slice(last.body.indexOf('\n'))).whole;
    if (lists.length === 1) return closed(last.body).firstGroup;
  }
  const found = lists
    .slice(0, 8)
    .map(({ label }) => label)
    .join(', ');
  if (named.length > 1) {
    refuse(`Several lists could be ${name}: the text has ${found}. Give one alone.`);
  }
  throw new UsageError(
    'no-such-list',
    `It is not clear which list is ${name}: the text has ${found}. Name one "${name} =", or give it alone.`,
  );
}

function roleOf(label: string): ListName | undefined {
  const words = label
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split('_');
  // ST starts the name of any array with an a, as in aFilterCoeffB.
  if (/^a[A-Z]/.test(label)) words.shift();
  const roles = words.map((word) =>
    (['b', 'a', 'sos'] as const).find((role) => ROLES[role].includes(word)),
  );
  return roles.findLast(Boolean);
}

/** Checks the brackets. A named list that opens with one ends with it, whatever code follows. */
function closed(text: string): { whole: string; firstGroup: string } {
  if (!/^\s*[[({]/.test(text)) return { whole: text, firstGroup: text };
  let depth = 0;
  for (const { 0: bracket, index } of text.matchAll(/[[\](){}]/g)) {
    depth += '[({'.includes(bracket) ? 1 : -1;
    if (depth === 0) return { whole: text, firstGroup: text.slice(0, index + 1) };
  }
  return refuse('A bracket is not closed, so the list may be cut short.');
}

export function refuse(message: string): never {
  throw new UsageError('bad-coefficients', message);
}
