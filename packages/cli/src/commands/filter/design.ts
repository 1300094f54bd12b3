import {
  describeFmacFilter,
  quantiseFilter,
  quantiseSections,
  UsageError,
  type QuantisedFilter,
} from '@mcu/hal';
import { CoefficientText } from '../../formats/coefficients';
import { Q15_ONE } from '../../formats/signal';
import type { Files } from '../../io/files';
import type { FilterOptions } from './options';

/** The filter that the options describe, as a cascade of one or more sections. */
export function designOf(files: Files, options: FilterOptions): QuantisedFilter[] {
  if (options.gain !== undefined && !options.q15) {
    throw new UsageError(
      'bad-option',
      '--gain goes with --q15. For a floating-point design, the gain is worked out.',
    );
  }
  if (options.sos !== undefined) {
    return quantiseSections(new CoefficientText(files, '--sos', options.sos).list('sos'));
  }
  if (options.b === undefined) {
    throw new UsageError('bad-option', 'Give the filter with --b (and --a), or with --sos.');
  }
  const text = new CoefficientText(files, '--b', options.b);
  const b = text.list('b');
  const a =
    options.a === undefined
      ? text.feedback()
      : new CoefficientText(files, '--a', options.a).list('a');
  if (options.q15) {
    return [
      describeFmacFilter({ b: q15Of('--b', b), a: q15Of('--a', a ?? []), gain: options.gain ?? 0 }),
    ];
  }
  try {
    return [quantiseFilter({ b, a })];
  } catch (error) {
    if (
      !(error instanceof UsageError) ||
      ![...b, ...(a ?? [])].every(isQ15) ||
      !b.some((value) => Math.abs(value) >= 128)
    ) {
      throw error;
    }
    throw new UsageError(
      error.code,
      "These coefficients do not work as a floating-point design. If they are the FMAC's q1.15 integers, add --q15.",
    );
  }
}

const isQ15 = (value: number) => Number.isInteger(value) && value >= -Q15_ONE && value < Q15_ONE;

function q15Of(option: string, values: number[]): Int16Array {
  const bad = values.find((value) => !isQ15(value));
  if (bad === undefined) return Int16Array.from(values);
  throw new UsageError(
    'bad-coefficients',
    `With --q15, ${option} takes whole numbers from ${-Q15_ONE} to ${Q15_ONE - 1}, not ${bad}.`,
  );
}
