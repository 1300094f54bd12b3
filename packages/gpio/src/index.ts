export { gpio, gpioPin } from './gpio';
export type { GpioPort, Pin, PinLevel, PinListener, PinMode } from './pin';
export { gpioRegisters } from './registers';
