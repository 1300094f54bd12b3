import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { eventually, usePlayground } from './visitor';

const open = usePlayground();
const VIEWS = ['Hash', 'Filter', 'Camera', 'Watchdog', 'Firmware'];

test('each view opens with a sample running in a worker, and registers that change', async () => {
  const { alert, page, settled, textOf } = await open('', { reducedMotion: 'no-preference' });
  for (const [index, name] of VIEWS.entries()) {
    await page.getByRole('tab', { name }).click();
    await settled();
    const registers = await textOf('.registers dl');
    expect(registers).toMatch(/0x[\dA-F]{8}/);
    await eventually(() => textOf('.registers dl')).not.toBe(registers);
    expect(await alert()).toBe('');
    expect(page.workers()).toHaveLength(index + 1);
  }
});

test('the arrow keys, Home and End move between the tabs, and the address follows', async () => {
  const { page } = await open('hash');
  await page.keyboard.press('Tab');
  for (const [key, name] of [
    ['ArrowRight', 'Filter'],
    ['End', 'Firmware'],
    ['ArrowRight', 'Hash'],
    ['ArrowLeft', 'Firmware'],
    ['Home', 'Hash'],
  ]) {
    await page.keyboard.press(key);
    expect(await page.locator('[aria-selected=true]:focus').textContent()).toBe(name);
    expect(await page.getByRole('tabpanel', { name }).count()).toBe(1);
    expect(new URL(page.url()).hash).toBe(`#${name.toLowerCase()}`);
  }
});

test('a file can be chosen with the keyboard alone', async () => {
  const { file, page, textOf } = await open('hash');
  const chooser = page.waitForEvent('filechooser');
  for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await (await chooser).setFiles(file('abc.txt', 'abc'));
  await eventually(() => textOf('.digest')).toBe(createHash('sha256').update('abc').digest('hex'));
});

test('Tab reaches every control, and each has a name and shows that it has the focus', async () => {
  const { page, panel, settled } = await open('hash');
  for (const name of VIEWS) {
    await page.getByRole('tab', { name }).click();
    await settled();
    const controls = panel
      .locator('button, select, textarea, input:not([type=radio]), :checked, [tabindex]')
      .filter({ visible: true });
    for (const control of await controls.elementHandles()) {
      await page.keyboard.press('Tab');
      const found = await control.evaluate((node) => {
        const ringed = node.type === 'radio' ? node.parentElement : node;
        return {
          label: node.ariaLabel ?? node.labels?.[0]?.textContent,
          text: node.matches('button') ? node.textContent : '',
          focused: node === document.activeElement,
          outline: getComputedStyle(ringed).outlineStyle,
        };
      });
      expect(found.label || found.text, name).toMatch(/\w/);
      expect(found, name).toMatchObject({ focused: true, outline: 'solid' });
    }
  }
});

test.each(['light', 'dark'] as const)('at phone width in %s, every view fits', async (scheme) => {
  const { page, settled } = await open('hash', {
    viewport: { width: 320, height: 640 },
    colorScheme: scheme,
  });
  for (const name of VIEWS) {
    await page.getByRole('tab', { name }).click();
    await settled();
    await eventually(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  }
  const text = await page.evaluate(() => getComputedStyle(document.body).color);
  expect(Number(/\d+/.exec(text)![0]) > 128).toBe(scheme === 'dark');
});
