import {
  createMcu,
  formatSeconds,
  type CreateMcuOptions,
  type Device,
  type Diagnostic,
  type Mcu,
} from '@mcu/hal';
import type { Command } from 'commander';
import { Files } from './io/files';
import { startProgress, type Progress } from './io/progress';
import { oneLine, type Terminal } from './io/terminal';
import type { TraceFile } from './trace/trace-file';

/** One of `mcu`'s commands: the default export of its module in commands/. */
export interface CommandDefinition<Options> {
  /** Declares its arguments and options. `--device`, `--json` and `--trace` are added for it. */
  declare(command: Command): void;
  /**
   * Does the work, and returns the exit status (default 0). A thrown UsageError is printed as one
   * line and gives status 2; any other McuError gives 1.
   */
  run(job: Job, operands: string[], options: Options): Promise<number | undefined>;
}

/** What a running command has: its chip, its files and its output. */
export class Job {
  readonly files = new Files();
  private readonly chips: Mcu[] = [];
  private bar: Progress | undefined;
  private trace: TraceFile | undefined;

  constructor(
    readonly terminal: Terminal,
    readonly device: Device,
    /** With `--json`, stdout holds one JSON document and nothing else. */
    readonly json: boolean,
  ) {}

  /** A whole chip of the chosen kind. It is traced if that was asked for, and its diagnostics are shown. */
  createMcu(options?: CreateMcuOptions): Mcu {
    const mcu = createMcu(this.device, options);
    this.chips.push(mcu);
    this.trace?.follow(mcu);
    return mcu;
  }

  /** Writes a line of the result to stdout, unless `--json` is on. */
  print(line = ''): void {
    if (this.json) return;
    this.clearProgress();
    this.terminal.stdout(`${line}\n`);
  }

  /** Writes the result to stdout if `--json` is on, with the chip's name and the diagnostics. */
  printJson(result: object): void {
    if (!this.json) return;
    this.clearProgress();
    this.terminal.stdout(
      `${JSON.stringify({ device: this.device.name, ...result, diagnostics: this.diagnostics() }, null, 2)}\n`,
    );
  }

  /** Writes a line of timing or explanation to stderr. */
  note(line: string): void {
    this.clearProgress();
    this.terminal.stderr(`${oneLine(line)}\n`);
  }

  /** A bar for long work. It shows only on a terminal, and only after half a second. */
  async progress(label: string, total?: number): Promise<Progress> {
    this.clearProgress();
    this.bar = await startProgress(this.terminal, label, total);
    return this.bar;
  }

  async startTrace(path: string, only: readonly string[] | undefined): Promise<void> {
    const { TraceFile } = await import('./trace/trace-file');
    this.trace = new TraceFile(this.files, path, only);
  }

  /** Shows the diagnostics and writes the trace, which are most wanted when the job has failed. */
  finish(): void {
    for (const { code, time, message, count, origin } of this.diagnostics()) {
      const where = `at ${formatSeconds(time)}${origin ? ` in ${origin}` : ''}${count > 1 ? `, ${count} times` : ''}`;
      this.note(`[${code}] ${where}: ${message}`);
    }
    this.trace?.commit();
  }

  close(): void {
    this.clearProgress();
    this.files.close();
  }

  private diagnostics(): Diagnostic[] {
    return this.chips.flatMap((mcu) => mcu.diagnostics);
  }

  private clearProgress(): void {
    this.bar?.stop();
  }
}
