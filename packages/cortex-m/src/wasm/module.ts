import { flatten, unsigned, vector, type Code, type Type } from './encoding';

export interface Signature {
  readonly parameters: readonly Type[];
  readonly results: readonly Type[];
}

export interface FunctionSpec {
  /** The name that it is exported under. */
  readonly name: string;
  readonly signature: Signature;
  /** They are numbered after the parameters. */
  readonly locals: readonly Type[];
  readonly body: Code;
}

export interface ModuleSpec {
  /** Functions from `env`, by name. They are numbered first, then the module's own. */
  readonly imports: Readonly<Record<string, Signature>>;
  readonly functions: readonly FunctionSpec[];
  /** Imports `env.table`, whose functions have this signature. `callIndirect` calls them. */
  readonly table?: Signature;
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 0x01, 0x00, 0x00, 0x00];
const Section = { type: 1, import: 2, function: 3, export: 7, code: 10 } as const;
const Kind = { function: 0, table: 1, memory: 2 } as const;
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const ANY_SIZE = [0x00, 0x00];
const END = 0x0b;

/** A module that works on the memory `env.memory` and exports all its functions. */
export function encodeModule({ imports, functions, table }: ModuleSpec): Uint8Array<ArrayBuffer> {
  const imported = Object.entries(imports);
  const signatures = [
    ...new Set([
      ...(table ? [table] : []),
      ...Object.values(imports),
      ...functions.map(({ signature }) => signature),
    ]),
  ];
  const fromEnv = (field: string, ...description: Code[]) => [
    name('env'),
    name(field),
    description,
  ];
  const bytes = [...HEADER];
  const section = (id: number, items: Code[]) => flatten([id, sized(vector(items))], bytes);

  section(
    Section.type,
    signatures.map(({ parameters, results }) => [
      FUNCTION_TYPE,
      vector(parameters),
      vector(results),
    ]),
  );
  section(Section.import, [
    fromEnv('memory', Kind.memory, ANY_SIZE),
    ...(table ? [fromEnv('table', Kind.table, FUNCTION_REFERENCE, ANY_SIZE)] : []),
    ...imported.map(([field, type]) => fromEnv(field, Kind.function, signatures.indexOf(type))),
  ]);
  section(
    Section.function,
    functions.map(({ signature }) => signatures.indexOf(signature)),
  );
  section(
    Section.export,
    functions.map((spec, index) => [name(spec.name), Kind.function, imported.length + index]),
  );
  section(
    Section.code,
    functions.map(({ locals, body }) =>
      sized([vector(locals.map((type) => [1, type])), body, END]),
    ),
  );
  return new Uint8Array(bytes);
}

function sized(code: Code): Code {
  const bytes = flatten(code);
  return [unsigned(bytes.length), bytes];
}

function name(text: string): Code {
  return vector([...text].map((letter) => letter.charCodeAt(0)));
}
