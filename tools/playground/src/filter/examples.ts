/** A low-pass FIR by the window method, with Hamming's window. `cutoff` is a share of the sample rate. */
function lowPass(taps: number, cutoff: number): string {
  const values = Array.from({ length: taps }, (_, tap) => {
    const offset = Math.PI * (tap - (taps - 1) / 2);
    const ideal = offset === 0 ? 2 * cutoff : Math.sin(2 * cutoff * offset) / offset;
    return ideal * (0.54 - 0.46 * Math.cos((2 * Math.PI * tap) / (taps - 1)));
  });
  const sum = values.reduce((total, value) => total + value);
  return values.map((value) => Number((value / sum).toFixed(6))).join(', ');
}

/** Coefficients to start from, by name. */
export const EXAMPLES: Readonly<Record<string, string>> = {
  'Low-pass FIR, 31 taps': `b = [${lowPass(31, 0.09)}]`,
  'Notch biquad': 'b = [0.95, -0.587132, 0.95]\na = [1, -0.587132, 0.9]',
  'Butterworth, 2 sections':
    'sos = [\n[0.00482434, 0.00964869, 0.00482434, 1, -1.04859958, 0.29614036],\n[1, 2, 1, 1, -1.32091343, 0.63273879]]',
  'Too much gain': 'b = [0.8, 0.8, 0.8]',
};
