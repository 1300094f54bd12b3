import {
  accessSync,
  closeSync,
  constants,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  type Stats,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { fileError, onFile } from './file-error';
import { Spool, temporaryPath } from './spool';
import { writeAll, type Terminal } from './terminal';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** An output that appears whole or not at all. Opening it early finds a bad path before the work is done. */
export class OutputFile {
  /** What is at the path now. */
  readonly existing: Stats | undefined;
  /** The path with links followed. */
  readonly target: string;
  committed = false;
  private spool: Spool | undefined;

  /** @param stdout - Takes the contents, if the path stands for stdout. */
  constructor(
    readonly path: string,
    private readonly stdout?: Terminal['stdout'],
  ) {
    if (stdout) {
      this.target = path;
      this.spool = this.guarded(() => new Spool(tmpdir()));
      return;
    }
    if (path === '') throw fileError('write', 'a file', 'its name is empty');
    this.existing = this.guarded(() => statSync(path, { throwIfNoEntry: false }));
    if (this.existing?.isDirectory() || /[/\\]$/.test(path)) {
      throw fileError('write', path, 'it is a folder');
    }
    this.target = this.existing?.isFile() ? realpathSync(path) : resolve(path);
    if (this.existing) this.guarded(() => accessSync(path, constants.W_OK));
    this.spool = this.guarded(() => new Spool(this.isStream ? tmpdir() : dirname(this.target)));
  }

  /** A device or a pipe, which must be written to and not replaced. */
  private get isStream(): boolean {
    return this.existing !== undefined && !this.existing.isFile();
  }

  write(data: string | Uint8Array): void {
    this.guarded(() => this.spool!.write(data));
  }

  /** Makes the file appear. `header` goes before all that was written, for sizes known only at the end. */
  commit(header: string | Uint8Array = ''): void {
    const fill = (descriptor: number) => {
      try {
        writeAll(descriptor, header);
        this.spool!.copyTo((piece) => writeAll(descriptor, piece));
      } finally {
        closeSync(descriptor);
      }
    };
    this.guarded(() => {
      if (this.stdout) {
        this.stdout(header);
        return this.spool!.copyTo(this.stdout);
      }
      if (this.isStream) return fill(openSync(this.path, 'w'));
      const temporary = temporaryPath(dirname(this.target));
      withSignalsIgnored(() => {
        try {
          fill(openSync(temporary, 'wx', this.existing?.mode));
          renameSync(temporary, this.target);
        } finally {
          rmSync(temporary, { force: true });
        }
      });
    });
    this.committed = true;
    this.discard();
  }

  discard(): void {
    this.spool?.close();
    this.spool = undefined;
  }

  private guarded<Result>(operate: () => Result): Result {
    return onFile('write', this.path, operate);
  }
}

/** Ctrl-C during these few moments would leave the temporary file behind, so it is ignored for them. */
function withSignalsIgnored(operate: () => void): void {
  const ignore = () => undefined;
  for (const signal of SIGNALS) process.on(signal, ignore);
  try {
    operate();
  } finally {
    for (const signal of SIGNALS) process.off(signal, ignore);
  }
}
