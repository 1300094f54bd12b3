import { closeSync, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { fileError, onFile } from './file-error';
import { whenReady } from './terminal';

const CHUNK_BYTES = 1 << 18;

/** An open input. The path `-` is stdin. */
export class InputFile {
  readonly stats: Stats;
  private readonly descriptor: number;
  private closed = false;

  constructor(readonly path: string) {
    this.descriptor = path === '-' ? 0 : onFile('read', path, () => openSync(path, 'r'));
    this.stats = fstatSync(this.descriptor);
    if (this.stats.isDirectory()) {
      this.close();
      throw fileError('read', path, 'it is a folder');
    }
  }

  /** Absent for a pipe or a device. */
  get size(): number | undefined {
    return this.stats.isFile() ? this.stats.size : undefined;
  }

  /** Fills `into`, from `position` or else from where the last read ended. Fewer bytes mean the end. */
  read(into: Uint8Array, position?: number): number {
    let filled = 0;
    while (filled < into.length) {
      const at = position === undefined ? null : position + filled;
      const count = onFile('read', this.path, () =>
        whenReady(() => readSync(this.descriptor, into, filled, into.length - filled, at)),
      );
      if (count === 0) break;
      filled += count;
    }
    return filled;
  }

  /** The rest of the file in pieces. Each reuses the memory of the one before. */
  *chunks(chunkBytes = CHUNK_BYTES): Generator<Uint8Array> {
    const buffer = new Uint8Array(chunkBytes);
    for (let count = chunkBytes; count === chunkBytes;) {
      count = this.read(buffer);
      if (count > 0) yield buffer.subarray(0, count);
    }
  }

  /** The rest of the file. One over the limit is refused before it is read. */
  readAll(maxBytes: number): Uint8Array {
    const refuse = () =>
      fileError('read', this.path, `it is larger than the limit of ${maxBytes / 2 ** 20} MiB`);
    if ((this.size ?? 0) > maxBytes) throw refuse();
    const pieces = [];
    let size = 0;
    for (const chunk of this.chunks()) {
      size += chunk.length;
      if (size > maxBytes) throw refuse();
      pieces.push(chunk.slice());
    }
    const bytes = new Uint8Array(size);
    pieces.forEach((piece, index) => bytes.set(piece, index * CHUNK_BYTES));
    return bytes;
  }

  close(): void {
    if (!this.closed && this.descriptor !== 0) closeSync(this.descriptor);
    this.closed = true;
  }
}
