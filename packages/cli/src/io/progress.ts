import type { SingleBar } from 'cli-progress';
import { oneLine, type Terminal } from './terminal';

export interface Progress {
  /** How much of the total is done. Cheap enough to call often. */
  update(done: number): void;
  /** Clears the bar. */
  stop(): void;
}

/** Work that ends sooner shows no bar. */
const QUIET_MS = 500;
const REDRAW_MS = 100;

/** A progress bar on stderr, if that is a terminal. Without a total it shows the amount done. */
export async function startProgress(
  terminal: Terminal,
  label: string,
  total: number | undefined,
): Promise<Progress> {
  if (!terminal.interactive) return { update: () => undefined, stop: () => undefined };
  const { default: library } = await import('cli-progress');
  const format = total ? '{label} {bar} {percentage}%' : '{label} {value}';
  let bar: SingleBar | undefined;
  let drawAt = performance.now() + QUIET_MS;
  return {
    update(done) {
      if (performance.now() < drawAt) return;
      drawAt = performance.now() + REDRAW_MS;
      if (!bar) {
        // The bar leaves the terminal's modes and signals alone, so Ctrl-C stops the work at once.
        const options = {
          format,
          barsize: 30,
          clearOnComplete: true,
          linewrap: true,
          gracefulExit: false,
        };
        bar = new library.SingleBar(options, library.Presets.shades_classic);
        bar.start(total ?? 0, done, { label: oneLine(label).slice(-36) });
      }
      bar.update(done);
    },
    stop() {
      bar?.stop();
      bar = undefined;
      drawAt = performance.now() + QUIET_MS;
    },
  };
}
