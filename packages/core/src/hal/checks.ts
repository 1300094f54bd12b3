import { UsageError } from '../errors';
import { formatHex } from '../format';
import { findCaller } from './caller';

export interface CheckFailure {
  readonly kind: 'parameter' | 'state';
  /** ST's name of the function that was called. */
  readonly function: string;
  /** What should have held. */
  readonly condition: string;
  readonly value: unknown;
  /** Where the program made the call. */
  readonly file: string;
  readonly line: number;
}

/** What a failed check throws, unless it has a hook. */
export class CheckError extends UsageError {
  constructor(readonly failure: CheckFailure) {
    const { kind, condition, value, file, line } = failure;
    const shown =
      Number.isInteger(value) && (value as number) > 9
        ? `${String(value)} (${formatHex(value as number, 1)})`
        : String(value);
    super(
      `bad-${kind}`,
      `${failure.function}: ${condition} does not hold for the ${kind} ${shown}, at ${file}:${line}.`,
    );
  }
}

/**
 * The drivers' input checks: HAL1's `assert_param`, and HAL2's parameter and state assertions.
 * A call whose check is off, or whose hook returns, goes on as the C would.
 */
export class Checks {
  parameters = true;
  states = true;
  onParameterFailure: ((failure: CheckFailure) => void) | undefined = undefined;
  onStateFailure: ((failure: CheckFailure) => void) | undefined = undefined;

  /** For drivers: `holds` is the outcome of `condition` for `value`. */
  assertParameter(name: string, condition: string, holds: boolean, value: unknown): void {
    if (!holds && this.parameters)
      fail(this.onParameterFailure, 'parameter', name, condition, value);
  }

  /** For drivers: `state` must share a bit with `allowed`, which `condition` spells out. */
  assertState(name: string, condition: string, state: number, allowed: number): void {
    if ((state & allowed) === 0 && this.states)
      fail(this.onStateFailure, 'state', name, condition, state);
  }
}

function fail(
  hook: Checks['onStateFailure'],
  kind: CheckFailure['kind'],
  name: string,
  condition: string,
  value: unknown,
): void {
  const failure = { kind, function: name, condition, value, ...findCaller() };
  if (!hook) throw new CheckError(failure);
  hook(failure);
}
