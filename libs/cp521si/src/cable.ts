import type { Connection, Setup } from '@plctwin/device-kit';
import { formatsAgree, SERIAL, serialFormat, serialFormatText, type SerialSocket } from '@plctwin/protocols';
import { parametersAtRestart, portSettings } from './module-state';
import { DEFAULT_PARAMETERS } from './parameters';
import type { Submodule } from './submodule/submodule';

interface CpSocket extends SerialSocket {
  /** So it cannot give a partner of its own kind a CTS. */
  readonly raisesRtsOnlyToSend?: boolean;
}

/** It names no format, since a job can change that. */
export const SOCKET: CpSocket = { fastest: serialFormat('9600-8N1'), raisesRtsOnlyToSend: true };

function partners(setup: Setup): Connection<CpSocket>[] {
  return setup
    .connections(SERIAL)
    .flatMap((cable) => setup.connections(SERIAL, cable.peer))
    .filter(({ peer }) => peer !== setup.name);
}

/** Between two of these modules, the cable ties each end's RTS to its own CTS, and DTR and DSR do the handshake. */
export function facesItsOwnKind(setup: Setup): boolean {
  return partners(setup).some(({ socket }) => socket.raisesRtsOnlyToSend);
}

export function warnOfMismatch(submodule: Submodule, setup: Setup): void {
  const own = portSettings(parametersAtRestart(DEFAULT_PARAMETERS, submodule));
  for (const { peer, socket } of partners(setup)) {
    const warn = (ours: string, theirs: string, result: string): void =>
      setup.problem(
        ['submodule'],
        `this submodule starts it as ${ours}, but ${peer} is ${theirs}: ${result} until a job 9000H mends that`,
        'warning',
      );
    if (socket.interface && socket.interface !== own.interface) {
      warn(own.interface, socket.interface, 'nothing will arrive');
    }
    if (socket.format && !formatsAgree(own.format, socket.format)) {
      warn(serialFormatText(own.format), serialFormatText(socket.format), 'characters will arrive garbled');
    }
  }
}
