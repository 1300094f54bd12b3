import { existsSync } from 'node:fs';
import { parseCoefficients, UsageError } from '@mcu/hal';
import type { Files } from '../io/files';
import { inputName } from '../io/wording';
import { decodeText } from './text';

const MAX_FILE_BYTES = 1 << 20;
/** One word with a file's ending or a folder in it. */
const PATH = /^[^,=[\]{}\n]*(?:\.[a-z][a-z\d]*|[/\\][^\s*/\\]*[a-z][^,]*)$|^[a-z_][\w-]*$/i;

/** The value of an option that takes either a list of numbers or a file of them. */
export class CoefficientText {
  private readonly text: string;
  private readonly origin: string;

  constructor(files: Files, option: string, value: string) {
    const isFile =
      value === '-' ||
      existsSync(value) ||
      (PATH.test(value) && !/\d\.(?:e[+-]?\d+)?f?$/i.test(value));
    this.text = isFile ? decodeText(files.read(value, MAX_FILE_BYTES), inputName(value)) : value;
    this.origin = isFile ? inputName(value) : option;
  }

  list(name: 'b' | 'a' | 'sos'): number[] {
    try {
      return parseCoefficients(this.text, name);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      throw new UsageError(error.code, `${this.origin}: ${error.message}`);
    }
  }

  /** The list named `a`, where the text holds one beside `b`. */
  feedback(): number[] | undefined {
    try {
      const a = this.list('a');
      return a.join() === this.list('b').join() ? undefined : a;
    } catch (error) {
      if (error instanceof UsageError && error.code === 'no-such-list') return undefined;
      throw error;
    }
  }
}
