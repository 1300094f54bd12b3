import { BusError, Mcu } from '@mcu/core';
import { stm32f417, stm32f439, stm32h735, stm32l4a6 } from '@mcu/core/devices';
import { Camera, dcmi, DcmiEvent, dcmiRegisters } from '@mcu/dcmi';
import { describe, expect, test } from 'vitest';
import { bareChip, codesOf, messageOf, noiseCamera, periodOf, scriptedSensor } from './board';

const { CR, SR, RIS, IER, MIS, ICR, ESCR, ESUR, CWSTRT, CWSIZE, DR } = dcmiRegisters;
const { FRAME, OVR, ERR, VSYNC, LINE } = DcmiEvent;
const ON = CR.ENABLE.mask | CR.PCKPOL.mask | CR.VSPOL.mask;
const CONTINUOUS = ON | CR.CAPTURE.mask;
const SNAPSHOT = CONTINUOUS | CR.CM.mask;

const gap = { data: [0, 0], vsync: true };
const pause = { data: [0, 0] };
const line = (...data) => ({ data, hsync: true });
const code = (value) => [0xff, 0, 0, value];

/** Plays runs into a DCMI without DMA, and returns what its FIFO then holds. */
function play(runs, control, writes = [], device = stm32h735) {
  const { mcu, registers, connector } = bareChip(device);
  for (const [register, value] of writes) registers.write(register, value);
  connector.connect(scriptedSensor([gap, ...runs]));
  registers.write(CR, control);
  mcu.advance({ ms: 1 });
  const words = [];
  while (registers.isSet(SR.FNE)) words.push(registers.read(DR));
  return { mcu, registers, words, flags: registers.read(RIS) };
}

describe('registers', () => {
  test('all reset to 0, and a narrow access is a bus error', () => {
    const { mcu, registers } = bareChip();
    expect(mcu.inspect('DCMI').map(({ value }) => value)).toEqual(Array(11).fill(0));
    expect(() => mcu.bus.read16(registers.addressOf(DR))).toThrow(BusError);
  });

  test('the F4 has no byte or line select', () => {
    for (const [device, kept] of [
      [stm32f417, 0x4fff],
      [stm32l4a6, 0x1f4fff],
    ]) {
      const { registers } = bareChip(device);
      registers.write(CR, 0xffffffff);
      expect(registers.read(CR)).toBe(kept);
    }
  });

  test('MIS is RIS and IER, the interrupt follows it, and ICR clears', () => {
    const { mcu, registers, flags } = play([line(1, 2, 3, 4)], SNAPSHOT);
    expect([flags, registers.read(MIS)]).toEqual([FRAME | VSYNC | LINE, 0]);
    expect(mcu.nvic.isPending('DCMI_PSSI')).toBe(false);
    registers.write(IER, LINE | OVR);
    expect([registers.read(MIS), mcu.nvic.isPending('DCMI_PSSI')]).toEqual([LINE, true]);
    registers.write(ICR, LINE);
    expect([registers.read(RIS), registers.read(MIS)]).toEqual([FRAME | VSYNC, 0]);
  });

  test('SR shows the pins after polarity, also while the DCMI is disabled', () => {
    const { mcu, registers, connector } = bareChip();
    registers.write(CR, CR.VSPOL.mask);
    connector.connect(
      scriptedSensor([{ data: Array(100).fill(0), vsync: true }, pause, line(1, 2)]),
    );
    const start = mcu.time;
    expect(registers.read(SR)).toBe(SR.HSYNC.mask | SR.VSYNC.mask);
    registers.waitFor(SR.VSYNC, false);
    expect((mcu.time - start) * 1e6).toBeCloseTo(101, 1);
    registers.waitFor(SR.HSYNC, false);
    expect((mcu.time - start) * 1e6).toBeCloseTo(103, 1);
  });

  test('an empty DR repeats the last word', () => {
    expect(play([line(1, 2, 3, 4)], SNAPSHOT).registers.read(DR)).toBe(0x04030201);
  });
});

describe('packing', () => {
  test('bytes 11 22 33 44 give 0x44332211, and D13:8 are ignored', () => {
    expect(play([line(0x311, 0x22, 0x3f33, 0x44)], SNAPSHOT).words).toEqual([0x44332211]);
  });

  test.each([
    [1, 0x023403ff],
    [2, 0x02340fff],
    [3, 0x12343fff],
  ])('EDM %i puts two samples in a word, with zeros above them', (mode, word) => {
    expect(play([line(0x3fff, 0x1234)], SNAPSHOT | CR.EDM.of(mode)).words).toEqual([word]);
  });

  test('words run on across line ends', () => {
    const runs = [line(1, 2, 3), pause, line(4, 5, 6), pause, line(7, 8)];
    expect(play(runs, SNAPSHOT).words).toEqual([0x04030201, 0x08070605]);
  });

  test("a JPEG's last word is filled with zeros, and crop is ignored", () => {
    const runs = [line(0xff, 0xd8, 1), pause, line(0xff, 0xd9)];
    const { mcu, words } = play(runs, SNAPSHOT | CR.JPEG.mask | CR.CROP.mask);
    expect(words).toEqual([0xff01d8ff, 0xd9]);
    expect(codesOf(mcu)).toEqual(['dcmi-bad-configuration']);
  });
});

describe('capture', () => {
  const frames = (...firsts) => firsts.flatMap((first) => [line(first, 0, 0, 0), gap]);

  test('a snapshot takes one frame, then hardware clears CAPTURE and leaves ENABLE', () => {
    const { words, registers } = play(frames(1, 2), SNAPSHOT | CR.FCRC.of(2));
    expect([words, registers.get(CR.CAPTURE), registers.get(CR.ENABLE)]).toEqual([[1], 0, 1]);
  });

  test.each([
    [0, [1, 2, 3, 4, 5, 6]],
    [1, [1, 3, 5]],
    [2, [1, 5]],
  ])('FCRC %i takes frames %j', (rate, taken) => {
    expect(play(frames(1, 2, 3, 4, 5, 6), CONTINUOUS | CR.FCRC.of(rate)).words).toEqual(taken);
  });

  test('LINE and VSYNC rise without CAPTURE, but not without ENABLE', () => {
    expect(play(frames(1), ON)).toMatchObject({ flags: LINE | VSYNC, words: [] });
    expect(play(frames(1), SNAPSHOT & ~CR.ENABLE.mask)).toMatchObject({ flags: 0, words: [] });
  });

  test('CAPTURE waits for the start of a frame, and when cleared reads 1 until its end', () => {
    const { mcu, registers, connector } = bareChip();
    registers.write(CR, ON);
    connector.connect(scriptedSensor([gap, ...frames(1, 2, 3)]));
    mcu.advance({ us: 4.5 });
    registers.set(CR.CAPTURE, true);
    mcu.advance({ us: 6 });
    registers.set(CR.CAPTURE, false);
    expect(registers.get(CR.CAPTURE)).toBe(1);
    registers.waitFor(CR.CAPTURE, false);
    expect(registers.get(RIS.FRAME_RIS)).toBe(1);
    mcu.advance({ ms: 1 });
    expect([registers.read(DR), registers.get(SR.FNE)]).toEqual([2, 0]);
  });

  test('between frames CAPTURE clears at once', () => {
    const { registers } = play(frames(1), CONTINUOUS);
    registers.set(CR.CAPTURE, false);
    expect(registers.get(CR.CAPTURE)).toBe(0);
  });

  test("with crop, FRAME rises at the end of the window's last line, ahead of VSYNC", () => {
    const { mcu, registers, connector } = bareChip();
    registers.write(CWSIZE, CWSIZE.CAPCNT.of(3));
    connector.connect(noiseCamera());
    registers.write(CR, SNAPSHOT | CR.CROP.mask);
    registers.waitFor(RIS.FRAME_RIS, true);
    expect([registers.read(RIS), codesOf(mcu)]).toEqual([FRAME | LINE, []]);
  });

  test('a window that catches nothing still raises FRAME', () => {
    const writes = [
      [CWSTRT, CWSTRT.VST.of(9)],
      [CWSIZE, 3],
    ];
    expect(play(frames(1), SNAPSHOT | CR.CROP.mask, writes)).toMatchObject({
      words: [],
      flags: FRAME | VSYNC | LINE,
    });
  });

  test('a crop that does not fill whole words is reported', () => {
    const { mcu } = play(frames(1), SNAPSHOT | CR.CROP.mask, [[CWSIZE, 5]]);
    expect(messageOf(mcu, 'dcmi-crop-alignment')).toMatch(/6 pixel clocks wide.*multiple of 4/);
  });

  test.each([
    [stm32f439, 4],
    [stm32h735, 8],
  ])('one word more than the FIFO holds is an overrun (%#)', (device, depth) => {
    const words = (count) =>
      Array(count)
        .fill([line(1, 1, 1, 1), pause])
        .flat();
    expect(play(words(depth), SNAPSHOT, [], device).words).toHaveLength(depth);
    const lost = play(words(depth + 1), SNAPSHOT, [], device);
    expect([lost.words, lost.flags & (OVR | FRAME), lost.registers.get(CR.CAPTURE)]).toEqual([
      [],
      OVR,
      0,
    ]);
    expect(messageOf(lost.mcu, 'dcmi-overrun')).toMatch(`frame 1, line ${depth + 1}`);
    expect(messageOf(lost.mcu, 'dcmi-overrun')).toMatch('no DMA transfer was running');
  });

  test('after an overrun, a continuous capture goes on with the next frame', () => {
    const { words, flags } = play([line(...Array(50).fill(9)), gap, ...frames(2)], CONTINUOUS);
    expect([words, flags & (OVR | FRAME)]).toEqual([[2], OVR | FRAME]);
  });
});

describe('embedded codes', () => {
  const [FS, LS, LE, FE] = [0xab, 0x80, 0x9d, 0xb6].map(code);
  const decode = (bytes, codes = 0xb69d80ab, unmask = 0xffffffff, control = CONTINUOUS) =>
    play([{ data: bytes.flat() }], control | CR.ESS.mask, [
      [ESCR, codes],
      [ESUR, unmask],
    ]);
  const frame = (first) => [...FS, 0x10, ...LS, first, 1, 1, 1, ...LE, 0x10, ...FE];

  test('capture starts only after a frame end and a frame start, and codes are not stored', () => {
    expect(decode([frame(1), frame(2)])).toMatchObject({
      words: [0x01010102],
      flags: FRAME | VSYNC | LINE,
    });
  });

  test('no flag rises without CAPTURE', () => {
    expect(decode([FE, frame(1), FS, FS], undefined, undefined, ON).flags).toBe(0);
  });

  test('only the unmasked bits are compared', () => {
    const stream = [FE, FS, code(0x8f), [1, 2, 3, 4], LE, FE];
    expect(decode(stream).words).toEqual([]);
    expect(decode(stream, undefined, 0xfffff0ff).words).toEqual([0x04030201]);
  });

  test('with FSC and FEC at 0xFF, any other code ends a frame and a line start opens one', () => {
    const stream = [code(0xb6), code(0xab), LE, LS, [1, 2, 3, 4], LE, LS, [5, 6, 7, 8], code(0xf1)];
    expect(decode(stream, 0xff9d80ff)).toMatchObject({
      words: [0x04030201, 0x08070605],
      flags: FRAME | VSYNC | LINE,
    });
  });

  test('an FF that begins no code is data', () => {
    expect(decode([FE, FS, LS, [0xff, 0, 7, 0xff], LE, FE]).words).toEqual([0xff0700ff]);
  });

  test.each([
    ['a line start inside a line', [FS, LS, [9, 9, 9, 9], LS]],
    ['a line end between lines', [FS, LE]],
    ['a frame start inside a frame', [FS, FS]],
    ['a line start between frames', [LS]],
  ])('%s raises ERR, empties the FIFO and waits for the next frame', (_, wrong) => {
    const { mcu, words, flags } = decode([FE, ...wrong, FE, frame(2)]);
    expect([flags & ERR, words, codesOf(mcu)]).toEqual([ERR, [0x01010102], ['dcmi-sync-error']]);
  });

  test('an ESUR of 0 is explained', () => {
    expect(messageOf(decode([FE, frame(1)], undefined, 0).mcu, 'dcmi-bad-configuration')).toMatch(
      'ESUR is 0',
    );
  });
});

describe('the connector', () => {
  test('a sensor is never asked for its signal while the DCMI is off, unclocked or reset', () => {
    const { mcu, registers, connector } = bareChip();
    const camera = noiseCamera();
    let asked = 0;
    connector.connect({
      pixelClockHz: 12e6,
      sampleEdge: 'rising',
      runAt: (clock) => (asked++, camera.runAt(clock)),
    });
    const askedDuring = () => ((asked = 0), mcu.advance(periodOf(camera, 2)), asked);
    expect(askedDuring()).toBe(0);
    registers.write(CR, ON);
    expect(askedDuring()).toBeGreaterThan(0);
    mcu.rcc.disableClock('DCMI');
    expect(askedDuring()).toBe(0);
    mcu.rcc.enableClock('DCMI');
    expect(askedDuring()).toBeGreaterThan(0);
    mcu.reset();
    expect(askedDuring()).toBe(0);
  });

  test.each([
    [stm32l4a6, 31e6, undefined],
    [stm32l4a6, 32e6, '0.4 x HCLK (32 MHz)'],
    [stm32f439, 54e6, undefined],
    [stm32f439, 55e6, "chip's limit of 54 MHz"],
  ])('a pixel clock is held against both limits (%#)', (device, pixelClockHz, text) => {
    const { mcu, registers, connector } = bareChip(device);
    connector.connect(noiseCamera(4, 4, { pixelClockHz }));
    registers.write(CR, SNAPSHOT);
    expect(messageOf(mcu, 'dcmi-pixel-clock')).toEqual(text && expect.stringContaining(text));
  });

  test('a capture without a sensor, or with the other kind of sync, is explained', () => {
    const { mcu, registers, connector } = bareChip();
    registers.write(CR, SNAPSHOT);
    connector.connect(noiseCamera(4, 4, { sync: 'itu656' }));
    expect(codesOf(mcu)).toEqual(['dcmi-no-sensor', 'dcmi-sync-mode']);
  });

  test('a sensor that breaks the interface gets a clear error', () => {
    const { mcu, registers, connector } = bareChip();
    const sensor = (run) => ({ pixelClockHz: 1e6, sampleEdge: 'rising', runAt: () => run });
    expect(() => new Mcu(stm32h735, [dcmi]).model(dcmi).connect({})).toThrow('runAt');
    expect(() => connector.connect({ ...sensor(), pixelClockHz: 0 })).toThrow('pixelClockHz');
    registers.write(CR, ON);
    connector.connect(sensor({ clocks: 0, data: 0 }));
    expect(() => mcu.advance({ ms: 1 })).toThrow('1 or more whole clocks');
    connector.connect(sensor({ clocks: 5, data: new Uint8Array(4) }));
    expect(() => mcu.advance({ ms: 1 })).toThrow('less data');
    connector.connect(new Camera(Uint8Array.of(1)));
    mcu.advance({ ms: 5 });
    expect(registers.get(RIS.VSYNC_RIS)).toBe(1);
  });
});
