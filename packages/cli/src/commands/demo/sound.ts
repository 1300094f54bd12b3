export const SAMPLE_RATE = 16_000;
export const WHISTLE_HZ = 5000;

const NOTE_SECONDS = 0.25;
/** C major, up and back, in semitones from A4. */
const TUNE = [-9, -5, -2, 3, -2, -5];

/** A plucked tune, with a whistle over it for the filter to remove. */
export function whistlingTune(): Int16Array {
  const noteSamples = NOTE_SECONDS * SAMPLE_RATE;
  return Int16Array.from({ length: TUNE.length * noteSamples }, (_, index) => {
    const hz = 440 * 2 ** (TUNE[Math.floor(index / noteSamples)]! / 12);
    const inNote = (index % noteSamples) / SAMPLE_RATE;
    const envelope = Math.min(1, inNote / 0.005) * Math.exp(-14 * inNote);
    const note = Math.sin(2 * Math.PI * hz * inNote) + 0.3 * Math.sin(4 * Math.PI * hz * inNote);
    return Math.round(
      14_000 * envelope * note + 8000 * Math.sin((2 * Math.PI * WHISTLE_HZ * index) / SAMPLE_RATE),
    );
  });
}

/** A low-pass FIR: a sinc under a Hamming window, with a gain of 1 at 0 Hz. */
export function lowPass(taps: number, cutoffHz: number): number[] {
  const raw = Array.from({ length: taps }, (_, tap) => {
    const angle = (2 * Math.PI * cutoffHz * (tap - (taps - 1) / 2)) / SAMPLE_RATE;
    return (
      (angle === 0 ? 1 : Math.sin(angle) / angle) *
      (0.54 - 0.46 * Math.cos((2 * Math.PI * tap) / (taps - 1)))
    );
  });
  const sum = raw.reduce((total, value) => total + value);
  return raw.map((value) => value / sum);
}

/** The amplitude of one frequency in a sound. */
export function amplitudeAt(samples: Int16Array, hz: number): number {
  let [real, imaginary] = [0, 0];
  samples.forEach((sample, index) => {
    const angle = (2 * Math.PI * hz * index) / SAMPLE_RATE;
    real += sample * Math.cos(angle);
    imaginary += sample * Math.sin(angle);
  });
  return (2 * Math.hypot(real, imaginary)) / samples.length;
}
