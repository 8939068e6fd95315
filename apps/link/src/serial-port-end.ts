import { promisify } from 'node:util';
import type { OpenOutsideEnd } from '@plctwin/device-kit';
import type { SerialPortConfig } from '@plctwin/peripherals';
import type { SerialPort } from 'serialport';
import { Bridge } from './bridge';

const PARITY = { N: 'none', E: 'even', O: 'odd', M: 'mark', S: 'space' } as const;
const CHECK_MS = 1000;
const checking = new WeakSet<SerialPort>();

/** serialport reads a port that has hung up for ever, without an error. Draining it does fail. */
function checkOn(port: SerialPort): void {
  if (checking.has(port) || !port.isOpen) return;
  checking.add(port);
  port.drain((error) => {
    checking.delete(port);
    if (error) port.destroy(error);
  });
}

export const openSerialPortEnd: OpenOutsideEnd<SerialPortConfig> = ({ path, format }, host) => {
  const bridge = new Bridge(host);

  const running = bridge.keepTrying(`open ${path}`, async () => {
    // It has a native part, which a plant without a real port should not need.
    const { SerialPort } = await import('serialport');
    const port = new SerialPort({
      path,
      baudRate: format.baud,
      dataBits: format.dataBits as 5 | 6 | 7 | 8,
      parity: PARITY[format.parity],
      stopBits: format.stopBits as 1 | 2,
      autoOpen: false,
    });
    await promisify(port.open)
      .call(port)
      .catch(({ message }: Error) => {
        throw new Error(message.replace(/^Error:? |, cannot open .*$/g, ''));
      });
    // serialport keeps closing apart from the life of its stream, so each has to bring about the other.
    port.once('close', () => port.destroy());
    const check = setInterval(() => checkOn(port), CHECK_MS);
    await bridge.carry(port);
    clearInterval(check);
    port.destroy();
    if (port.isOpen) await promisify(port.close).call(port);
  });

  return {
    committed: (event) => bridge.committed(event),
    close: () => {
      bridge.close();
      return running;
    },
  };
};
