import type { CameraInput, CameraResult } from '../camera/job';
import type { FilterInput, FilterResult } from '../filter/job';
import type { FirmwareCommand, FirmwareInput, FirmwareState } from '../firmware/job';
import type { HashInput, HashResult } from '../hash/job';
import type { WatchdogInput, WatchdogResult } from '../watchdog/job';

/** What each job starts from, what it shows, and what it can be told while it runs. */
export interface Jobs {
  hash: { input: HashInput; result: HashResult; command: never };
  filter: { input: FilterInput; result: FilterResult; command: never };
  camera: { input: CameraInput; result: CameraResult; command: never };
  watchdog: { input: WatchdogInput; result: WatchdogResult; command: never };
  firmware: { input: FirmwareInput; result: FirmwareState; command: FirmwareCommand };
}

/** The message that starts a job, in place of the one that is running. */
export interface Start<Name extends keyof Jobs> {
  readonly id: number;
  readonly job: Name;
  readonly input: Jobs[Name]['input'];
}

/** From the page to the worker. */
export type Request<Name extends keyof Jobs> =
  Start<Name> | { readonly command: Jobs[Name]['command'] };

/** From the worker to the page, about the job with this `id`. */
export type Reply<Name extends keyof Jobs> = { readonly id: number } & (
  | { readonly kind: 'result'; readonly result: Jobs[Name]['result'] }
  | { readonly kind: 'progress'; readonly share: number }
  | { readonly kind: 'end'; readonly error?: string }
);
