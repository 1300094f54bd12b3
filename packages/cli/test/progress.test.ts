import { expect, it, onTestFinished, vi } from 'vitest';
import { startProgress } from '../src/io/progress';

it("the bar shows for long work, and sets none of the terminal's modes, which Ctrl-C would leave set", async () => {
  let shown = '';
  const stderr = { isTTY: true, columns: 80, write: (text) => (shown += text) };
  vi.spyOn(process, 'stderr', 'get').mockReturnValue(stderr);
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => vi.restoreAllMocks());

  const progress = await startProgress({ interactive: true }, 'big.bin', 200);
  progress.update(1);
  expect(shown).toBe('');
  now.mockReturnValue(1000);
  progress.update(50);
  progress.stop();
  expect(shown).toMatch(/big\.bin .* 25%/);
  expect(shown).not.toMatch(/\[\?\d+l/);
});
