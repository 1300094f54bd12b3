import type { Core } from '../core';
import type { CpuOptions } from '../cpu';
import type { CodeCache } from '../memory/code-cache';
import type { Interpreter } from '../run/interpreter';

export class Translator {
  translatedInstructions = 0;
  translations = 0;
  forbidden = true;
  constructor(
    readonly core: Core,
    readonly code: CodeCache,
    readonly interpreter: Interpreter,
    readonly options: Required<CpuOptions>,
    readonly carryOn: () => boolean,
  ) {}
  prepare(): boolean {
    return false;
  }
  checkAssumptions(): void {}
  run(): void {}
}
