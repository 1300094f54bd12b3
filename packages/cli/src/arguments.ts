import { InvalidArgumentError, Option } from 'commander';

/** Parsers for option values. Commander puts the option's name before their errors. */

const NUMBER_AND_UNIT = /^(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)\s*([a-zµμ]*)$/;

function quantity(
  text: string,
  exponents: Readonly<Record<string, number>>,
  example: string,
): number {
  const [, amount, unit = ''] = NUMBER_AND_UNIT.exec(text.trim().toLowerCase()) ?? [];
  const exponent = Object.hasOwn(exponents, unit) ? exponents[unit]! : NaN;
  // Dividing by a whole power of ten rounds once, so 5ms is the same number as 0.005.
  const value = exponent < 0 ? Number(amount) / 10 ** -exponent : Number(amount) * 10 ** exponent;
  if (!Number.isFinite(value)) {
    throw new InvalidArgumentError(`Give a number with its unit, such as ${example}.`);
  }
  return value;
}

/** `2s`, `5ms`, `100us` or `0`, to seconds. */
export function parseSeconds(text: string): number {
  if (text === '0') return 0;
  const [, amount, unit] = /^(.*\d)\s*(min|h|d)$/i.exec(text.trim()) ?? [];
  const example = '5ms, 250us or 2s';
  if (unit) {
    return (
      quantity(amount!, { '': 0 }, example) *
      { min: 60, h: 3600, d: 86400 }[unit.toLowerCase() as 'h']
    );
  }
  return quantity(text, { s: 0, ms: -3, us: -6, µs: -6, μs: -6, ns: -9 }, example);
}

/** `100MHz`, `32.768kHz` or `8000000`, to Hz. */
export function parseHz(text: string): number {
  return Number(
    quantity(text, { '': 0, hz: 0, k: 3, khz: 3, m: 6, mhz: 6 }, '100MHz or 48kHz').toPrecision(15),
  );
}

/** `8M`, `512KiB` or `0x1000`, to bytes. The units are powers of 1024. */
export function parseBytes(text: string): number {
  const [, amount = '', unit = ''] =
    /^(0x[\da-f]+|\d+)\s*(?:([km])(?:i?b)?)?$/i.exec(text.trim()) ?? [];
  if (amount === '') throw new InvalidArgumentError('Give a size such as 8M, 512K or 0x1000.');
  return Number(amount) * { '': 1, k: 2 ** 10, m: 2 ** 20 }[unit.toLowerCase() as 'k'];
}

/** A parser for a whole number, in decimal or hexadecimal, from `min` to `max`. */
export function integerParser(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^(-?\d+|0x[\da-f]+)$/i.test(text.trim()) ? Number(text) : NaN;
    if (!(value >= min && value <= max)) {
      throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
    }
    return value;
  };
}

/** An option that takes one of these names, as people type them: `SHA-256` is `sha256`. */
export function choice(flags: string, description: string, names: readonly string[]): Option {
  return new Option(flags, `${description}: ${names.join(', ')}`).argParser((text) => {
    const name = text.toLowerCase().replace(/(?<=.)[-_: ]/g, '');
    if (!names.includes(name)) throw new InvalidArgumentError(`Choose from ${names.join(', ')}.`);
    return name;
  });
}
