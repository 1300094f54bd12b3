import { devices, formatHz } from '@mcu/hal';
import { button, hint, menu, row, setOptions } from '../page/controls';
import { card, element, Facts, formatCount, setText } from '../page/dom';
import { DropZone, formatBytes } from '../page/drop-zone';
import { Simulator } from '../page/simulator';
import { View } from '../page/view';
import { SerialConsole } from './console';
import type { FirmwareCommand } from './job';
import { PinTable } from './pins';

const SAMPLE = new URL('../../../../examples/firmware/blinky.elf', import.meta.url);

/** Runs a firmware image in real time, and shows its console, pins and diagnostics. */
export function firmwareView(): View {
  const view = new View(
    'Run firmware',
    'Drop the ELF, HEX or BIN file that you would flash. It runs unmodified on a simulated Cortex-M, and if it goes wrong, the simulator says why.',
  );
  let file: File | undefined;
  let paused = false;
  const about = hint(
    'The sample blinks PA5, counts each time that you drive PC13 high, and echoes its serial port in capitals.',
  );
  const zone = new DropZone(view, 'firmware', (chosen) => {
    file = chosen;
    about.hidden = true;
    run();
  });
  const chip = menu(
    'Chip',
    Object.fromEntries(devices.map(({ name }) => [name, name.toUpperCase()])),
  );
  chip.value = 'stm32g474';
  const send = (command: FirmwareCommand) => simulator.send(command);
  const pause = button('Pause', () => setPaused(!paused));
  const reset = button('Reset', () => send({ kind: 'reset' }));

  const facts = new Facts();
  const story = element('p', { class: 'story' });
  const serial = new SerialConsole(send);
  const pins = new PinTable(send);
  // The sample's LED is on this port.
  const block = element('select', { 'aria-label': 'Registers of' }, new Option('GPIOA'));
  const inspect = () => send({ kind: 'inspect', block: block.value });
  block.addEventListener('input', inspect);
  view.registers.toolbar.append(block);

  const simulator = new Simulator('firmware', view, (state) => {
    facts.show({
      'Time on the chip': `${state.time.toFixed(2)} s`,
      Instructions: formatCount(state.instructions),
      'CPU clock': formatHz(state.cpuHz),
    });
    setText(story, state.story.join('\n'));
    serial.show(state);
    pins.show(state);
    setOptions(block, state.blocks);
    view.registers.show(state.registers);
    view.diagnostics.show(state.diagnostics);
  });

  function setPaused(now: boolean): void {
    paused = now;
    pause.textContent = paused ? 'Resume' : 'Pause';
    send({ kind: 'pause', paused: paused || !view.visible });
  }

  function run(): void {
    if (!file) return;
    zone.show(file.name, formatBytes(file.size));
    serial.show({ output: '', uarts: [] });
    pins.clear();
    simulator.run({ file, chip: chip.value });
    setPaused(false);
    inspect();
  }

  async function runSample(): Promise<void> {
    const response = await fetch(SAMPLE).catch(() => undefined);
    const image = response?.ok ? await response.blob() : undefined;
    if (file) return;
    if (!image) return view.fail('The sample did not load. Choose firmware of your own.');
    file = new File([image], 'blinky.elf');
    run();
  }

  view.onVisible(() => setPaused(paused));
  view.fill(
    [zone.node, chip.node, row(pause, reset), about],
    [card('Console', serial.node, facts.node, story), card('Pins', pins.node)],
    run,
  );
  void runSample();
  return view;
}
