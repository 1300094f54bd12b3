import type { Jobs, Reply, Request } from '../worker/protocol';
import type { View } from './view';

/** The page's end of a view's worker, which runs one job at a time. */
export class Simulator<Name extends keyof Jobs> {
  /** Told how far a long job has come, from 0 to 1. */
  onProgress: ((share: number) => void) | undefined;
  readonly #worker = new Worker(new URL('../worker/main.ts', import.meta.url), { type: 'module' });
  readonly #job: Name;
  readonly #view: View;
  #id = 0;
  #running = false;
  #hasResult = false;
  #waiting: Jobs[Name]['input'] | undefined;

  constructor(job: Name, view: View, onResult: (result: Jobs[Name]['result']) => void) {
    this.#job = job;
    this.#view = view;
    this.#worker.addEventListener('error', () =>
      view.fail('The simulator did not start. Reload the page, from a server and not from a file.'),
    );
    this.#worker.addEventListener('message', ({ data }: MessageEvent<Reply<Name>>) => {
      if (data.id !== this.#id) return;
      if (data.kind === 'progress') this.onProgress?.(data.share);
      else if (data.kind === 'end') this.#end(data.error);
      else {
        if (!this.#hasResult && !this.#waiting) view.succeed();
        this.#hasResult = true;
        onResult(data.result);
      }
    });
  }

  /** Starts a job in place of the one that is running. */
  run(input: Jobs[Name]['input']): void {
    this.#id++;
    this.#waiting = undefined;
    this.#hasResult = false;
    const invalid = this.#view.invalidSetting();
    this.#running = invalid === undefined;
    if (invalid) return this.#view.fail(invalid);
    this.#view.begin();
    this.#post({ id: this.#id, job: this.#job, input });
  }

  /** For short jobs: the running one may finish first, so that results keep coming during a drag. */
  runNext(input: Jobs[Name]['input']): void {
    if (!this.#running) return this.run(input);
    this.#view.begin();
    this.#waiting = input;
  }

  /** Tells the running job something. */
  send(command: Jobs[Name]['command']): void {
    this.#post({ command });
  }

  #end(error: string | undefined): void {
    this.#running = false;
    if (this.#waiting) this.run(this.#waiting);
    else if (error !== undefined) this.#view.fail(error);
  }

  #post(request: Request<Name>): void {
    this.#worker.postMessage(request);
  }
}
