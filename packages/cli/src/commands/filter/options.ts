import { InvalidArgumentError, Option, type Command } from 'commander';
import { choice, integerParser, parseHz } from '../../arguments';
import type { CsvOptions } from '../../formats/csv-reader';
import { MAX_CHANNELS } from '../../formats/signal';

export interface FilterOptions extends CsvOptions {
  readonly b?: string;
  readonly a?: string;
  readonly sos?: string;
  readonly q15?: boolean;
  readonly gain?: number;
  readonly wrap?: boolean;
  readonly output?: string;
  readonly plot?: string;
  readonly rate?: number;
}

const EXAMPLES = `
Examples:
  mcu filter speech.wav --b 0.25,0.5,0.25 --output smooth.wav --plot smooth.svg
  mcu filter scope.csv --b "[0.0675 0.1349 0.0675]" --a "[1 -1.143 0.4128]" --output out.csv
  mcu filter music.wav --sos lowpass.txt --output out.wav`;

export function declareOptions(command: Command): void {
  command
    .argument('<input>', 'a WAV or CSV file, or - for stdin')
    .option(
      '--b <list|file>',
      'the numerator, as SciPy or MATLAB print it; a file may hold "a =" too',
    )
    .option('--a <list|file>', 'the denominator, with a0 and with their signs')
    .addOption(
      new Option(
        '--sos <list|file>',
        'second-order sections: b0 b1 b2 a0 a1 a2 for each',
      ).conflicts(['a', 'b', 'q15']),
    )
    .option('--q15', "--b and --a are the FMAC's own integers: no a0, and the feedback is added")
    .option('--gain <R>', 'with --q15: the output is multiplied by 2^R', integerParser(0, 7))
    .option('--wrap', 'let an output beyond full scale wrap round, as without CLIPEN')
    .option('-o, --output <file>', 'write the result, as .wav or .csv, or to - for stdout')
    .option('--plot <file>', 'draw the signal and the frequency response, as .svg')
    .option('--rate <frequency>', 'the sample rate of a CSV file without times', (text) =>
      positive(parseHz(text)),
    )
    .option('--columns <list>', 'the CSV columns to filter, counted from 1', parseColumns)
    .option('--full-scale <value>', 'the CSV value that stands for 1.0 in q1.15', (text) =>
      positive(Number(text)),
    )
    .addOption(
      choice('--decimal <mark>', "a CSV file's decimal mark, where it is unclear", [
        'point',
        'comma',
      ]),
    )
    .addHelpText('after', EXAMPLES);
}

function parseColumns(list: string): number[] {
  const columns = list.split(',').map(integerParser(1, 0xffff));
  if (columns.length > MAX_CHANNELS) {
    throw new InvalidArgumentError(`Give at most ${MAX_CHANNELS} columns.`);
  }
  return columns;
}

function positive(value: number): number {
  if (value >= 1e-12 && value <= 1e12) return value;
  throw new InvalidArgumentError('Give a positive number, from 1e-12 to 1e12.');
}
