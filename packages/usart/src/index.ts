export { usart } from './model';
export type { UsartListener, UsartPort } from './port';
export { usartRegisters, usartSrRegisters } from './registers';
