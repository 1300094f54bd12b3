import { formatHz, formatSeconds, type HashAlgorithm, type HashMode } from '@mcu/hal';
import { hint, menu, switcher } from '../page/controls';
import { card, element, Facts } from '../page/dom';
import { DropZone, formatBytes } from '../page/drop-zone';
import { Player } from '../page/player';
import { Simulator } from '../page/simulator';
import { View } from '../page/view';
import { FifoDisplay } from './fifo';
import type { HashMoment } from './job';

const SAMPLE = 'The quick brown fox jumps over the lazy dog.\n'.repeat(4);
/** Played back, a microsecond of the chip's time takes this long. */
const MS_PER_MICROSECOND = 3000;

/** Hashes a file, and plays back what the FIFO and the flags did. */
export function hashView(): View {
  const view = new View(
    'Hash a file',
    'The HASH processor of an STM32F439 takes your file a word at a time. Watch its FIFO fill and its flags change, slowed down millions of times.',
  );
  let file = new File([SAMPLE], 'sample.txt');
  const zone = new DropZone(view, 'a file', (chosen) => {
    file = chosen;
    run();
  });
  const algorithm = menu<HashAlgorithm>('Algorithm', {
    sha256: 'SHA-256',
    sha224: 'SHA-224',
    sha1: 'SHA-1',
    md5: 'MD5',
  });
  const mode = switcher<HashMode>('Fed by', {
    dma: 'DMA',
    interrupt: 'Interrupt',
    polling: 'Polling',
  });

  const digest = element('output', { class: 'digest', 'aria-label': 'Digest' });
  const progress = element('progress', { 'aria-label': 'Hashed so far', hidden: true });
  const facts = new Facts();
  const fifo = new FifoDisplay();
  const player = new Player<HashMoment>(
    view,
    (moment, index) => fifo.show(moment, index),
    (moment, next) =>
      Math.min(Math.max((next.time - moment.time) * 1e6 * MS_PER_MICROSECOND, 90), 900),
  );
  const simulator = new Simulator('hash', view, (result) => {
    const { outcome } = result;
    progress.hidden = outcome !== undefined;
    digest.value = outcome?.digest ?? '';
    facts.show({
      'Time on the chip': outcome ? formatSeconds(outcome.seconds) : '…',
      Throughput: outcome ? `${(file.size / outcome.seconds / 1e6).toFixed(1)} MB/s` : '…',
      'Bus clock': formatHz(result.hclkHz),
    });
    fifo.load(result.moments);
    player.load(result);
  });
  simulator.onProgress = (share) => {
    progress.hidden = false;
    progress.value = share;
  };

  function run(): void {
    zone.show(file.name, formatBytes(file.size));
    digest.value = '';
    simulator.run({ file, algorithm: algorithm.value, mode: mode.value });
  }

  view.fill(
    [
      zone.node,
      algorithm.node,
      mode.node,
      hint('A file of any size is hashed whole. Its first and last blocks are played back.'),
    ],
    [
      card('Result', element('div', { class: 'outcome' }, digest, progress), facts.node),
      card('FIFO and flags', fifo.node, player.node),
    ],
    run,
  );
  run();
  return view;
}
