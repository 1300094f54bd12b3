import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, usePlayground } from './visitor';

const open = usePlayground();
const GREETING = 'Hello from an STM32G474\n';
const blinky = readFileSync(new URL('../../../examples/firmware/blinky.elf', import.meta.url));

/** The sample, with another greeting of the same length. */
function greeting(text: string) {
  const image = Buffer.from(blinky);
  image.write(text.padEnd(GREETING.length, '.'), image.indexOf(GREETING), GREETING.length);
  return image;
}

test('the sample greets, blinks, counts presses and echoes', async () => {
  const { control, diagnostics, page, register, textOf } = await open('firmware');
  await eventually(() => textOf('[role=log]')).toBe(GREETING);
  for (const level of ['high', 'low']) {
    await eventually(() => textOf('[data-pin=PA5] .hint')).toBe(`output, ${level}`);
  }
  for (const output of [1 << 5, 0]) await eventually(() => register('GPIOA.ODR')).toBe(output);
  await control('Drive PC13').selectOption('Drive high');
  await eventually(() => textOf('[role=log]')).toContain('Button press 1\n');
  await control('Line to send').fill('quiet');
  await page.keyboard.press('Enter');
  await eventually(() => textOf('[role=log]')).toBe(`${GREETING}Button press 1\nQUIET\n`);
  expect(await diagnostics()).toEqual([]);
});

test('paused firmware stands still and can be inspected, and a reset starts it again', async () => {
  const { control, fact, panel, register, textOf } = await open('firmware');
  await eventually(() => textOf('[role=log]')).toBe(GREETING);
  await panel.getByRole('button', { name: 'Pause' }).click();
  await control('Registers of').selectOption('LPUART1');
  expect(await register('LPUART1.BRR')).toBe(Math.floor((256 * 16e6) / 115200));
  const executed = await fact('Instructions');
  await control('Registers of').selectOption('CPU');
  expect((await register('CPU.pc')) >>> 24).toBe(0x08);
  await control('Another pin').selectOption('PB7');
  await panel.getByRole('button', { name: 'Show' }).click();
  expect(await textOf('[data-pin=PB7] .hint')).toBe('analog, floating');
  expect(await fact('Instructions')).toBe(executed);
  await panel.getByRole('button', { name: 'Resume' }).click();
  await panel.getByRole('button', { name: 'Reset' }).click();
  await eventually(() => textOf('[role=log]')).toBe(GREETING.repeat(2));
});

test('the name and the output of a dropped ELF stay text', async () => {
  const { drop, file, panel, textOf } = await open('firmware');
  const name = '<img src=x onerror=alert(1)>.elf';
  await drop(file(name, greeting('<img src=x>\x1b[1m&amp;\r\n')));
  await eventually(() => textOf('[role=log]')).toBe('<img src=x>&amp;\n..');
  expect(await textOf('.file-name')).toBe(name);
  expect(await panel.locator('img').count()).toBe(0);
});

test('firmware on the wrong chip faults, and the diagnostics say where', async () => {
  const { control, diagnostics, textOf } = await open('firmware');
  await control('Chip').selectOption('stm32f439');
  await eventually(diagnostics).toContain('cpu-fault');
  expect(await textOf('.diagnostics')).toMatch(/in main.*0x48000000/);
  expect(await textOf('[role=log]')).toBe('');
});

test('a file that is no firmware is refused by name, and the next one runs', async () => {
  const { alert, drop, file, panel, textOf } = await open('firmware');
  await drop(file('<img src=x>.c', 'int main(void) { return 0; }\n'));
  await eventually(alert).toMatch(/^Cannot run <img src=x>\.c\. The file is text/);
  expect(await panel.locator('img').count()).toBe(0);
  await drop(file('cut.elf', blinky.subarray(0, 200)));
  await eventually(alert).toMatch(/^Cannot run cut\.elf\. .*truncated/);
  await drop(file('next.elf', greeting('Next')));
  await eventually(() => textOf('[role=log]')).toMatch(/^Next/);
  expect(await alert()).toBe('');
});
