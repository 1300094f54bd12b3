/**
 * A converter of your own feeds the FMAC by DMA, as an ADC does in a control loop. The FMAC's input
 * access is NONE: the driver never sees a sample, and the converter's request paces the transfer.
 */
import {
  connectDriver,
  createMcu,
  definePeripheral,
  defineRegisters,
  expectOk,
  fmac,
  FmacAccess,
  FmacClip,
  FmacDriver,
  fmacFilterConfig,
  fmacRegisters,
  leaseDma,
  quantiseFilter,
} from '@mcu/hal';

const SAMPLE_HZ = 100_000;
const SAMPLES = 64;
/** ADC1's request at the STM32G474's DMAMUX. */
const ADC1_REQUEST = 5;

const adcRegisters = defineRegisters({
  CR: { offset: 0, fields: { START: [0, 1] } },
  DR: { offset: 4, fields: { DATA: [0, 16, 'r'] } },
});

/** What the converter measures: a steady 8000, under a ripple at a quarter of the sample rate. */
const signalAt = (seconds: number) =>
  Math.round(8000 + 4000 * Math.sin(2 * Math.PI * (SAMPLE_HZ / 4) * seconds));

const adc = definePeripheral({
  type: 'SIMPLE_ADC',
  instances: { ADC1: { base: 0x50000000, size: 8, gate: ['AHB2ENR', 13] } },
  create(context) {
    const { CR, DR } = adcRegisters;
    const bank = context.registers(adcRegisters);
    const request = context.dmaRequest('ADC1', { muxId: ADC1_REQUEST });
    const schedule = () => conversion.after(Math.round(context.clock.hz / SAMPLE_HZ));
    const conversion = context.clock.alarm('conversion', () => {
      bank.set(DR.DATA, signalAt(context.time));
      request.set(true);
      schedule();
    });
    bank.on(CR, { write: () => (bank.isSet(CR.START) ? schedule() : conversion.cancel()) });
    bank.on(DR, { afterRead: () => request.set(false) });
  },
});

const mcu = createMcu('stm32g474', { peripherals: [adc] });
mcu.rcc.enableClock('FMAC');
mcu.rcc.enableClock('ADC1');
const converter = connectDriver(mcu, adc).registers;

// The mean of four samples has a zero at the ripple's frequency.
const filter = quantiseFilter({ b: [0.25, 0.25, 0.25, 0.25] });
const output = new Int16Array(SAMPLES);
const driver = new FmacDriver(mcu);
expectOk(driver.init(), 'Init');
const config = {
  ...fmacFilterConfig(filter),
  InputAccess: FmacAccess.NONE,
  OutputAccess: FmacAccess.POLLING,
  Clip: FmacClip.ENABLED,
};
expectOk(driver.filterConfig(config), 'FilterConfig');
expectOk(driver.filterStart(output), 'FilterStart');

// From register to register, without end: neither address moves.
const dma = leaseDma(mcu, {
  Request: 'ADC1',
  Direction: 'peripheral-to-memory',
  PeriphDataAlignment: 2,
  MemDataAlignment: 2,
  Mode: 'circular',
});
const writeData = connectDriver(mcu, fmac).registers.addressOf(fmacRegisters.WDATA);
expectOk(dma.driver.start(converter.addressOf(adcRegisters.DR), writeData, 1), 'DMA Start');
converter.set(adcRegisters.CR.START, true);

expectOk(driver.pollFilterData(10), 'PollFilterData');
converter.set(adcRegisters.CR.START, false);
dma.release();
expectOk(driver.filterStop(), 'FilterStop');

console.log(
  `${SAMPLES} outputs from ${Math.min(...output)} to ${Math.max(...output)} in ${Math.round(mcu.time * 1e6)} us`,
);
for (const { message } of mcu.diagnostics) console.log(message);
