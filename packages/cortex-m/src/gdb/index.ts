export { GdbSession, type GdbState } from './session';
