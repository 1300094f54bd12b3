import { writeSync } from 'node:fs';
import { onFile } from './file-error';

/** Where a command's text goes. Tests pass their own. */
export interface Terminal {
  stdout(text: string | Uint8Array): void;
  stderr(text: string | Uint8Array): void;
  /** Whether stderr is a terminal, and so can show progress. */
  readonly interactive: boolean;
}

/** The reader of stdout has gone, as `head` does. The command ends quietly. */
export class ClosedPipe extends Error {}

/** Writes synchronously: a simulation does not return to the event loop, and must not buffer without bound. */
export function processTerminal(): Terminal {
  return {
    stdout: (text) => onFile('write', 'stdout', () => writeAll(1, text)),
    stderr(text) {
      try {
        writeAll(2, text);
      } catch {
        // There is nowhere left to complain, and the result and the exit status still count.
      }
    },
    get interactive() {
      return process.stderr.isTTY;
    },
  };
}

export function writeAll(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length;) {
    try {
      done += whenReady(() => writeSync(descriptor, bytes, done));
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === 'EPIPE' ? new ClosedPipe() : error;
    }
  }
}

/** Retries a read or write on a pipe that is set not to block. */
export function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** Makes users' text safe for one line of a terminal: control characters are shown as escapes. */
export function oneLine(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}
