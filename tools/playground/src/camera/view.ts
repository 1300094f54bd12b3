import { formatHex, testPattern, type CaptureFailure, type RgbaImage } from '@mcu/hal';
import { hint, menu, switcher } from '../page/controls';
import { card, element, Facts } from '../page/dom';
import { DropZone, formatBytes } from '../page/drop-zone';
import { Player } from '../page/player';
import { Simulator } from '../page/simulator';
import { View } from '../page/view';
import { CropEditor, place } from './crop';
import type { CameraInput, CameraMoment } from './job';
import { paint, readPicture, SENSOR } from './picture';

const FAILURES: Readonly<Record<CaptureFailure, string>> = {
  overrun: 'The DCMI overran.',
  sync: 'A sync code came out of order.',
  dma: 'The DMA failed.',
  length: 'The frame did not have the length of the buffer.',
  timeout: 'No frame ended: the firmware would wait for ever.',
};

/** Sends a picture through the DCMI, and shows the buffer that firmware would get. */
export function cameraView(): View {
  const view = new View(
    'Capture a picture',
    'A sensor sends your picture to the DCMI of an STM32H735. Change the crop or get a polarity wrong, and see what the firmware would find in its buffer.',
  );
  const sent = element('canvas', { role: 'img', 'aria-label': 'What the sensor sees' });
  const received = element('canvas', { role: 'img', 'aria-label': 'What the firmware gets' });
  const sensor = element('div', { class: 'screen sensor' }, sent);
  const scanLine = element('div', { class: 'scan-line' });
  const buffer = element('div', { class: 'buffer' }, received, scanLine);

  let picture: RgbaImage = testPattern('card', SENSOR.width, SENSOR.height);
  let latest: File | undefined;
  const zone = new DropZone(view, 'a picture', (file) => void open(file));
  const format = menu<CameraInput['format']>('Pixel format', {
    rgb565: 'RGB565',
    rgb565be: 'RGB565, high byte first',
    ycbcr422: 'YCbCr 4:2:2',
    mono: 'Monochrome',
    bayer8: 'Bayer, 8 bits',
    bayer10: 'Bayer, 10 bits',
    bayer12: 'Bayer, 12 bits',
    bayer14: 'Bayer, 14 bits',
  });
  const crop = new CropEditor(sensor, run);
  sensor.append(crop.outline);
  const edge = switcher('Pixel clock edge (PCKPOL)', { rising: 'Rising', falling: 'Falling' });
  const hsync = switcher('HSYNC in blanking (HSPOL)', { low: 'Low', high: 'High' });
  const vsync = switcher('VSYNC in blanking (VSPOL)', { high: 'High', low: 'Low' });

  const verdict = element('p', { class: 'verdict', role: 'status' });
  const facts = new Facts();
  const bytes = element('code', { class: 'bytes' });
  const player = new Player<CameraMoment>(view, ({ position }) => {
    scanLine.hidden = position === 0;
    scanLine.style.top = `${100 * position}%`;
  });
  const simulator = new Simulator('camera', view, (result) => {
    const { frame, diagnostics } = result;
    const good = !frame.failure && diagnostics.length === 0;
    const whole = good
      ? 'A whole frame arrived.'
      : 'A whole frame arrived, but see the diagnostics.';
    verdict.textContent = frame.failure ? FAILURES[frame.failure] : whole;
    verdict.dataset.tone = good ? 'good' : frame.failure ? 'bad' : 'doubtful';
    paint(received, result.image);
    const { width, height } = frame;
    place(buffer, {
      x: (SENSOR.width - width) / 2,
      y: (SENSOR.height - height) / 2,
      width,
      height,
    });
    facts.show({
      Frame: `${width} × ${height}`,
      Buffer: formatBytes(frame.data.length),
      Sensor: `${result.framesPerSecond.toFixed(1)} frames/s`,
    });
    const start = Array.from(frame.data.subarray(0, 16), (byte) => formatHex(byte, 2).slice(2));
    bytes.textContent = start.join(' ');
    player.load(result);
  });

  async function open(file: File): Promise<void> {
    latest = file;
    try {
      const decoded = await readPicture(file);
      if (file !== latest) return;
      picture = { ...SENSOR, data: decoded.data };
      zone.show(file.name, formatBytes(file.size));
      run();
    } catch (error) {
      if (file === latest) view.refuse((error as Error).message);
    }
  }

  function run(): void {
    paint(sent, picture);
    const capture = {
      crop: crop.window,
      sampleEdge: edge.value,
      hsyncBlanking: hsync.value,
      vsyncBlanking: vsync.value,
    };
    simulator.runNext({ picture, format: format.value, capture });
  }

  const figure = (screen: HTMLElement, ...caption: (Node | string)[]) =>
    element('figure', {}, screen, element('figcaption', {}, ...caption));
  view.fill(
    [
      zone.node,
      format.node,
      crop.node,
      edge.node,
      hsync.node,
      vsync.node,
      hint('The left-hand polarities are the sensor’s.'),
    ],
    [
      card(
        'Capture',
        verdict,
        element(
          'div',
          { class: 'pictures' },
          figure(sensor, 'The sensor', element('span', { class: 'for-mouse' }, ': drag to crop')),
          figure(element('div', { class: 'screen' }, buffer), 'The firmware’s buffer'),
        ),
        facts.node,
        hint('The buffer begins ', bytes),
        player.node,
      ),
    ],
    run,
  );
  zone.show('Test card', `${SENSOR.width} × ${SENSOR.height}`);
  run();
  return view;
}
