import { formatHex, formatHz, formatSeconds, type WwdgMargins } from '@mcu/hal';
import { Chart } from '../page/chart';
import { hint, numberField } from '../page/controls';
import { card, element, Facts } from '../page/dom';
import { Player } from '../page/player';
import { Simulator } from '../page/simulator';
import { View } from '../page/view';
import type { WatchdogMoment } from './job';
import { WindowSlider } from './window-slider';

/** Moves a refresh period across the watchdog's window, and shows the counter over time. */
export function watchdogView(): View {
  const view = new View(
    'Feed the watchdog',
    'The window watchdog of an STM32H735 resets the chip if a refresh comes too late, and also if it comes too early. Move the refresh period across the window.',
  );
  const milliseconds = (label: string, value: number, min: number) =>
    numberField(`${label} (ms)`, { value, min, max: 10_000, step: 'any' });
  const opens = milliseconds('Window opens at', 8, 0);
  const closes = milliseconds('Window closes at', 20, 0.001);
  const period = milliseconds('Refresh every', 14, 0.001);
  const slider = new WindowSlider((periodMs) => {
    period.value = periodMs;
    run();
  });

  const verdict = element('p', { class: 'verdict', role: 'status' });
  const facts = new Facts();
  const timeline = new Chart({
    description: 'The counter over time, with the refreshes and resets',
    height: 230,
    xLabel: 'Time',
    formatX: formatSeconds,
    formatY: (value) => formatHex(value, 2),
    yRange: (_, __, max) => [0x3e, max + 2],
    ySteps: [1, 2, 4, 8, 16],
    series: [
      { label: 'Counter T', colour: '--text', width: 1.5 },
      { label: 'Window, from W down', colour: '--good', width: 1, shadeTo: 0x40 },
      { label: 'Refresh', colour: '--good', dotSize: 10 },
      { label: 'Reset', colour: '--bad', dotSize: 10 },
    ],
  });
  const player = new Player<WatchdogMoment>(
    view,
    ({ time }) => timeline.mark(time),
    ({ event }) => (event ? 500 : 30),
  );
  const simulator = new Simulator('watchdog', view, (result) => {
    const { timing, margins, moments } = result;
    slider.show(timing, period.value);
    verdict.textContent = judge(margins);
    verdict.dataset.tone = margins.earlyRefreshes + margins.timeouts > 0 ? 'bad' : 'good';
    facts.show({
      'Bus clock': formatHz(timing.pclkHz),
      Prescaler: String(timing.prescaler),
      'Reload T': `${formatHex(timing.counter, 2)} = ${timing.counter}`,
      'Window W': `${formatHex(timing.window, 2)} = ${timing.window}`,
      'One step': formatSeconds(timing.stepSeconds),
    });
    const dots = (kind: WatchdogMoment['event']) =>
      moments.map(({ event, counter }) => (event === kind ? counter : null));
    timeline.show([
      // The watchdog starts a few cycles after power-on, and the axis at 0.
      moments.map(({ time }, index) => (index === 0 ? 0 : time)),
      moments.map(({ counter }) => counter),
      moments.map(() => timing.window),
      dots('refresh'),
      dots('reset'),
    ]);
    player.load(result);
  });

  function run(): void {
    simulator.runNext({ minMs: opens.value, maxMs: closes.value, periodMs: period.value });
  }

  view.fill(
    [
      opens.node,
      closes.node,
      period.node,
      hint(
        'The driver picks the tightest register values that hold your window. A refresh does not restart the prescaler, so each edge is uncertain by one step: those are the amber bands.',
      ),
    ],
    [
      card('Time from one refresh to the next', verdict, slider.node, facts.node),
      card('Timeline', timeline.node, player.node),
    ],
    run,
  );
  run();
  return view;
}

function judge(margins: WwdgMargins): string {
  const { refreshes, earlyRefreshes, timeouts, earlyMarginSeconds, lateMarginSeconds } = margins;
  const resets = earlyRefreshes + timeouts;
  const times = resets === 1 ? 'once' : `${resets} times`;
  if (earlyRefreshes > 0) return `Too early: the watchdog reset the chip ${times}.`;
  if (timeouts > 0) return `Too late: the watchdog reset the chip ${times}.`;
  const spare = Math.min(earlyMarginSeconds ?? Infinity, lateMarginSeconds ?? Infinity);
  return `All ${refreshes} refreshes were accepted, with ${formatSeconds(spare)} to spare.`;
}
