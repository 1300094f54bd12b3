import { closeSync, openSync, readSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { writeAll } from './terminal';

const BUFFER_BYTES = 1 << 18;

export function temporaryPath(folder: string): string {
  return join(folder, `.mcu-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
}

/** Collects output in bounded memory. Its file has no name, so nothing is left if the process is killed. */
export class Spool {
  private readonly descriptor: number;
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  private buffered = 0;

  constructor(folder: string) {
    const path = temporaryPath(folder);
    this.descriptor = openSync(path, 'wx+');
    unlinkSync(path);
  }

  write(data: string | Uint8Array): void {
    const most = typeof data === 'string' ? 3 * data.length : data.length;
    if (this.buffered + most > BUFFER_BYTES) this.flush();
    if (most > BUFFER_BYTES) writeAll(this.descriptor, data);
    else if (typeof data === 'string') this.buffered += this.buffer.write(data, this.buffered);
    else {
      this.buffer.set(data, this.buffered);
      this.buffered += data.length;
    }
  }

  /** The pieces share their memory. */
  copyTo(write: (piece: Uint8Array) => void): void {
    this.flush();
    for (
      let position = 0, count;
      (count = readSync(this.descriptor, this.buffer, 0, BUFFER_BYTES, position)) > 0;
      position += count
    ) {
      write(this.buffer.subarray(0, count));
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private flush(): void {
    writeAll(this.descriptor, this.buffer.subarray(0, this.buffered));
    this.buffered = 0;
  }
}
