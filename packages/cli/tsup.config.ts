import { library } from '../../tsup.base';

export default { ...library('mcu'), platform: 'node', dts: false };
