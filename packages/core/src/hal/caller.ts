export interface SourceLocation {
  readonly file: string;
  readonly line: number;
}

/** The end of a stack frame, in V8's, SpiderMonkey's and JavaScriptCore's formats. */
const LOCATION = /(?:\(|@|at (?:async )?)((?:[a-z-]+:|\/|[A-Z]:\\)[^()]*?):(\d+):\d+\)?$/;
/** For a bundle, where the libraries and the program share a file. */
const LIBRARY_FUNCTION = /Driver\.|Checks\.|findCaller|HAL_|HASH_|HMAC_/;
const FRAMES = 50;

/** Where the program called the driver: the first frame of the stack that is not in an mcu package. */
export function findCaller(): SourceLocation {
  const frames = captureStack()
    .split('\n')
    .flatMap((text) => {
      const [, file, line] = LOCATION.exec(text.trim()) ?? [];
      return file ? [{ text, file: file.replace(/^file:\/\//, ''), line: Number(line) }] : [];
    });
  // The packages lie side by side, in a checkout as in node_modules.
  const packages = /^(.*[/\\])[^/\\]+[/\\](?:src|dist)[/\\]/.exec(frames[0]?.file ?? '')?.[1];
  const inLibrary = (file: string) =>
    /node_modules[/\\]@?mcu[/\\]/.test(file) ||
    (packages !== undefined &&
      file.startsWith(packages) &&
      /^[^/\\]+[/\\](src|dist)[/\\]/.test(file.slice(packages.length)));
  const bundled = frames.every(({ file }) => file === frames[0]!.file || file.startsWith('node:'));
  const caller = bundled
    ? frames[frames.findLastIndex(({ text }) => LIBRARY_FUNCTION.test(text)) + 1]
    : frames.find(({ file }) => !inLibrary(file));
  return { file: caller?.file ?? 'an unknown file', line: caller?.line ?? 0 };
}

function captureStack(): string {
  const errors = Error as { stackTraceLimit?: number };
  const limit = errors.stackTraceLimit;
  errors.stackTraceLimit = FRAMES;
  const { stack = '' } = new Error();
  errors.stackTraceLimit = limit;
  return stack;
}
