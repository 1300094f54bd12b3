import { formatHex, McuError, type Memory } from '@mcu/core';
import type { ProcessorPort } from '@mcu/core/processor';

/** What semihosting remembers between calls. */
export interface SemihostingState {
  errno: number;
  /** How much of the features file has been read. */
  featuresPosition: number;
}

/** The state after a reset. */
export function initialSemihostingState(): SemihostingState {
  return { errno: 0, featuresPosition: 0 };
}

/** All that firmware can reach by semihosting. There is no file and no command in it. */
export interface SemihostingHost {
  readonly state: SemihostingState;
  readonly memory: Pick<Memory, 'read' | 'write'>;
  readonly scheduler: { readonly seconds: number };
  readonly diagnostics: Pick<ProcessorPort['diagnostics'], 'report'>;
  print(bytes: Uint8Array): void;
  exit(status: number): void;
}

const SYS_OPEN = 0x01;
const SYS_CLOSE = 0x02;
const SYS_WRITEC = 0x03;
const SYS_WRITE0 = 0x04;
const SYS_WRITE = 0x05;
const SYS_READ = 0x06;
const SYS_READC = 0x07;
const SYS_ISERROR = 0x08;
const SYS_ISTTY = 0x09;
const SYS_SEEK = 0x0a;
const SYS_FLEN = 0x0c;
const SYS_CLOCK = 0x10;
const SYS_TIME = 0x11;
const SYS_ERRNO = 0x13;
const SYS_GET_CMDLINE = 0x15;
const SYS_HEAPINFO = 0x16;
const SYS_EXIT = 0x18;
const SYS_EXIT_EXTENDED = 0x20;
const SYS_ELAPSED = 0x30;
const SYS_TICKFREQ = 0x31;

const REFUSED: Readonly<Record<number, string>> = {
  0x0d: 'to name a temporary file',
  0x0e: 'to remove a file',
  0x0f: 'to rename a file',
  0x12: 'to run a command',
};

// The only handles. They are fixed, so opening one takes no state.
const INPUT = 1;
const OUTPUT = 2;
const FEATURES = 3;

/** `SHFB`, then: SYS_EXIT_EXTENDED exists, and so does stderr. Without it newlib loses the exit status. */
const FEATURES_FILE = [0x53, 0x48, 0x46, 0x42, 0x03];
const ADP_STOPPED_APPLICATION_EXIT = 0x20026;
const TICKS_PER_SECOND = 1e6;

const EBADF = 9;
const EACCES = 13;
const EFAULT = 14;
const ENOSYS = 88;

/** Serves `BKPT 0xAB`, by Arm's semihosting specification. Takes R0 and R1, and gives the new R0. */
export function semihost(host: SemihostingHost, operation: number, parameter: number): number {
  try {
    return serve(host, operation >>> 0, parameter >>> 0) | 0;
  } catch (error) {
    if (!(error instanceof McuError && error.code === 'bad-address')) throw error;
    const problem = `Semihosting call ${formatHex(operation, 2)} was given a bad pointer.`;
    host.diagnostics.report('semihosting-pointer', '', `${problem} ${error.message}`);
    return fail(host, EFAULT);
  }
}

function serve(host: SemihostingHost, operation: number, parameter: number): number {
  const { memory, state, scheduler } = host;
  const argument = (index: number) =>
    new DataView(memory.read(parameter + 4 * index, 4).buffer).getUint32(0, true);
  const isOpen = () => argument(0) >= INPUT && argument(0) <= FEATURES;
  const exit = (reason: number, status: number) => {
    host.exit(reason === ADP_STOPPED_APPLICATION_EXIT ? status | 0 : 1);
    return 0;
  };

  switch (operation) {
    case SYS_OPEN:
      return open(host, memory.read(argument(0), Math.min(argument(2), 200)), argument(1));
    case SYS_CLOSE:
      return isOpen() ? 0 : fail(host, EBADF);
    case SYS_WRITEC:
      host.print(memory.read(parameter, 1));
      return 0;
    case SYS_WRITE0: {
      let length = 0;
      while (memory.read(parameter + length, 1)[0] !== 0) length++;
      host.print(memory.read(parameter, length));
      return 0;
    }
    // SYS_WRITE and SYS_READ give the number of bytes that are left.
    case SYS_WRITE:
      if (argument(0) !== OUTPUT) return fail(host, EBADF, argument(2));
      host.print(memory.read(argument(1), argument(2)));
      return 0;
    case SYS_READ: {
      if (argument(0) === INPUT) return argument(2);
      if (argument(0) !== FEATURES) return fail(host, EBADF, argument(2));
      const length = argument(2);
      const bytes = FEATURES_FILE.slice(state.featuresPosition, state.featuresPosition + length);
      memory.write(argument(1), Uint8Array.from(bytes));
      state.featuresPosition += bytes.length;
      return length - bytes.length;
    }
    case SYS_READC:
      return -1;
    case SYS_ISERROR:
      return argument(0) >>> 31;
    case SYS_ISTTY:
      return isOpen() ? Number(argument(0) !== FEATURES) : fail(host, EBADF);
    case SYS_SEEK:
      if (argument(0) !== FEATURES) return fail(host, EBADF);
      state.featuresPosition = argument(1);
      return 0;
    case SYS_FLEN:
      if (argument(0) === FEATURES) return FEATURES_FILE.length;
      return isOpen() ? 0 : fail(host, EBADF);
    case SYS_CLOCK:
      return Math.floor(scheduler.seconds * 100);
    // Power-on is the epoch, so that every run is the same.
    case SYS_TIME:
      return Math.floor(scheduler.seconds);
    case SYS_ELAPSED: {
      const ticks = Math.floor(scheduler.seconds * TICKS_PER_SECOND);
      memory.write(parameter, Uint32Array.of(ticks, ticks / 2 ** 32));
      return 0;
    }
    case SYS_TICKFREQ:
      return TICKS_PER_SECOND;
    case SYS_ERRNO:
      return state.errno;
    case SYS_GET_CMDLINE:
      if (argument(1) === 0) return -1;
      memory.write(argument(0), Uint8Array.of(0));
      memory.write(parameter + 4, Uint32Array.of(0));
      return 0;
    // Zeros leave the heap and the stack where the linker put them.
    case SYS_HEAPINFO:
      memory.write(argument(0), new Uint32Array(4));
      return 0;
    case SYS_EXIT:
      return exit(parameter, 0);
    case SYS_EXIT_EXTENDED:
      return exit(argument(0), argument(1));
    default: {
      const request = REFUSED[operation];
      if (request) return refuse(host, request, EACCES);
      return refuse(host, `for the unknown operation ${formatHex(operation, 2)}`, ENOSYS);
    }
  }
}

/** Modes 0 to 3 read; the others write or append. */
function open(host: SemihostingHost, nameBytes: Uint8Array, mode: number): number {
  const name = new TextDecoder().decode(nameBytes);
  if (name === ':tt') return mode < 4 ? INPUT : OUTPUT;
  if (name !== ':semihosting-features' || mode > 1) {
    return refuse(host, `to open "${name.replace(/\p{Cc}/gu, '?')}"`, EACCES);
  }
  host.state.featuresPosition = 0;
  return FEATURES;
}

function refuse(host: SemihostingHost, request: string, errno: number): number {
  host.diagnostics.report(
    'semihosting-refused',
    '',
    `The firmware asked ${request} by semihosting, and got an error: only the console, the clock and exit are offered.`,
  );
  return fail(host, errno);
}

function fail(host: SemihostingHost, errno: number, result = -1): number {
  host.state.errno = errno;
  return result;
}
