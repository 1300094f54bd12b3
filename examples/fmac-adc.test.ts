import { expect, it, vi } from 'vitest';

it("a converter's DMA feeds the FMAC, which takes the ripple out", async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  await import('./fmac-adc');
  // 64 outputs of a 4-tap filter take 67 samples, 10 us apart.
  expect(log.mock.calls).toEqual([
    [expect.stringMatching(/^64 outputs from 8000 to 8000 in 6[78]\d us$/)],
  ]);
});
