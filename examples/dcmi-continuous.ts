// Continuous VGA capture on an STM32F439, written as it would be in C with ST's HAL. The DMA stalls
// once, so that the error callback has an overrun to recover from.
import { DmaDriver, Mcu } from '@mcu/core';
import { stm32f439 } from '@mcu/core/devices';
import { __HAL_LINKDMA, HAL_DMA_Init, HAL_DMA_IRQHandler } from '@mcu/core/st';
import { Camera, dcmi, DcmiDriver, testPattern } from '@mcu/dcmi';
import {
  DCMI_HSPOLARITY_LOW,
  DCMI_MODE_CONTINUOUS,
  DCMI_PCKPOLARITY_RISING,
  DCMI_VSPOLARITY_HIGH,
  HAL_DCMI_Init,
  HAL_DCMI_IRQHandler,
  HAL_DCMI_Start_DMA,
  HAL_DCMI_Stop,
} from '@mcu/dcmi/st';

const mcu = new Mcu(stm32f439, [dcmi]);
const camera = new Camera(testPattern('bars', 640, 480), { pixelClockHz: 24e6 });
mcu.model(dcmi).connect(camera);

const frame = new Uint32Array((640 * 480 * 2) / 4);
const start = () => HAL_DCMI_Start_DMA(hdcmi, DCMI_MODE_CONTINUOUS, frame, frame.length);
let frames = 0;

const hdma = new DmaDriver(mcu, 'DMA2_Stream1', {
  init: {
    Request: 'DCMI',
    MemInc: true,
    PeriphDataAlignment: 4,
    MemDataAlignment: 4,
    Mode: 'circular',
  },
});
const hdcmi: DcmiDriver = new DcmiDriver(mcu, {
  callbacks: {
    mspInit() {
      mcu.rcc.enableClock('DCMI');
      mcu.rcc.enableClock('DMA2');
      HAL_DMA_Init(hdma);
      __HAL_LINKDMA(hdcmi, 'DMA_Handle', hdma);
      mcu.nvic.attach('DMA2_Stream1', () => HAL_DMA_IRQHandler(hdma));
      mcu.nvic.attach('DCMI', () => HAL_DCMI_IRQHandler(hdcmi));
    },
    frameEvent: () => frames++,
    error: start,
  },
});

mcu.rcc.configure({ cpuHz: 180e6 });
hdcmi.Init.PCKPolarity = DCMI_PCKPOLARITY_RISING;
hdcmi.Init.VSPolarity = DCMI_VSPOLARITY_HIGH;
hdcmi.Init.HSPolarity = DCMI_HSPOLARITY_LOW;
HAL_DCMI_Init(hdcmi);
start();
mcu.inject({ kind: 'dma-stall', after: { ms: 100 }, for: { us: 20 } });
mcu.advance({ ms: 300 });
HAL_DCMI_Stop(hdcmi);

const sent = camera.samples();
const exact = new Uint8Array(frame.buffer).every((byte, index) => byte === sent[index]);
console.log(`${frames} frames, the last one ${exact ? 'exact' : 'wrong'}`);
for (const { code, message } of mcu.diagnostics) console.log(`[${code}] ${message}`);
if (!exact) throw new Error('The capture did not recover.');
