import type { Diagnostic, RegisterValue } from '@mcu/hal';

/** A job's line to the page. */
export interface Link<Result, Command = never> {
  show(result: Result): void;
  /** @param share - From 0 to 1. */
  progress(share: number): void;
  /** Lets messages in. If one of them has replaced this job, the job ends here. */
  rest(ms?: number): Promise<void>;
  /** What the page has asked for since the last call. */
  takeCommands(): Command[];
}

/** The chip at one point of a run. */
export interface Moment {
  /** Seconds into the run. */
  readonly time: number;
  /** What is happening, in a few words. */
  readonly note: string;
  readonly registers: readonly RegisterValue[];
}

/** A run that is over too quickly to watch, for the page to play back slowly. */
export interface Recording<Kind extends Moment = Moment> {
  readonly moments: readonly Kind[];
  readonly diagnostics: readonly Diagnostic[];
}

/** The decoded fields of one of these registers. */
export function fieldsOf(
  registers: readonly RegisterValue[],
  name: string,
): RegisterValue['fields'] {
  return registers.find((register) => register.name === name)!.fields;
}
