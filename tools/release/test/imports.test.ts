import { join } from 'node:path';
import { ESLint } from 'eslint';
import { expect, it } from 'vitest';
import { root } from '../src/workspace';

const eslint = new ESLint({ cwd: root });

it.each([
  ['core', '@mcu/hash', false],
  ['core', 'node:fs', false],
  ['hash', 'fs', false],
  ['hash', '@mcu/fmac', false],
  ['hash', '../../core/src/mcu', false],
  ['cortex-m', '@mcu/hal', false],
  ['hal', '@mcu/cli', false],
  ['hash', '@mcu/core/devices', true],
  ['hal', '@mcu/cortex-m', true],
  ['cli', 'node:fs', true],
])('whether %s may import %s is %s', async (name, module, allowed) => {
  const [{ messages }] = await eslint.lintText(`import '${module}';\n`, {
    filePath: join(root, 'packages', name, 'src/trial.ts'),
  });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(allowed ? [] : ['no-restricted-imports']);
});
