import { cameraView } from './camera/view';
import { filterView } from './filter/view';
import { firmwareView } from './firmware/view';
import { hashView } from './hash/view';
import { mountTabs } from './page/tabs';
import { watchdogView } from './watchdog/view';

mountTabs(document.querySelector('[role=tablist]')!, document.querySelector('main')!, [
  { label: 'Hash', open: hashView },
  { label: 'Filter', open: filterView },
  { label: 'Camera', open: cameraView },
  { label: 'Watchdog', open: watchdogView },
  { label: 'Firmware', open: firmwareView },
]);

// Left alone, the browser would leave the page to open a file that is dropped on it.
for (const type of ['dragover', 'drop'] as const) {
  addEventListener(type, (event) => {
    if (event.dataTransfer?.types.includes('Files')) event.preventDefault();
  });
}
