import { toHex } from '@plctwin/device-kit';
import type { Context } from '@plctwin/kernel';
import {
  type AccessFault,
  FIELD_MARKERS,
  PROCESS_POINT,
  type Transfer,
  transferBytes,
  type TransferResult,
} from '../bus/access';
import { BusTransferEvent } from '../bus/events';
import type { FromModule } from '../bus/system-bus';
import { fieldFault, formatField } from '../memory/field';
import { ADDRESS } from '../memory/layout';
import type { Memory } from '../memory/memory';

export type AccessMessage = FromModule & { kind: 'access' };

/** Why an access cannot be made in this mode, if its process coordination point belongs to the other. */
export function modeFault(point: number | undefined, run: boolean): AccessFault | undefined {
  if (point === undefined) return undefined;
  if (run) return point === PROCESS_POINT.stop ? 'in-run' : undefined;
  const needsRun: number[] = [
    PROCESS_POINT.run,
    PROCESS_POINT.ioState,
    PROCESS_POINT.endOfProgram,
    PROCESS_POINT.om1,
  ];
  return needsRun.includes(point) ? 'in-stop' : undefined;
}

/** Carries out a module's reads and writes, or refuses them all for the reason given. */
export function serve(
  module: string,
  { marker, transfers }: AccessMessage,
  refusal: AccessFault | undefined,
  memory: Memory,
  context: Context,
): TransferResult[] {
  const markerAddress = ADDRESS.SM + FIELD_MARKERS.firstByte + ((marker ?? 0) >> 3);
  const isClear =
    marker !== undefined && (marker >= FIELD_MARKERS.count || !memory.read(markerAddress, 1, marker & 7));
  const results = transfers.map((transfer): TransferResult => {
    const fault = refusal ?? (isClear ? 'marker-clear' : obstacle(transfer, memory));
    const data = fault ? [] : carryOut(transfer, memory);
    const operation = 'read' in transfer ? 'read' : 'write' in transfer ? 'write' : 'mask';
    const { area, index, offset } = transfer.field;
    const [bytes, field, hex] = [transferBytes(transfer), formatField({ area, index, offset }), toHex(data)];
    context.emit(
      BusTransferEvent,
      fault ? { bytes, fault, field, hex, module, operation } : { bytes, field, hex, module, operation },
    );
    return fault ? { data, fault } : { data: operation === 'read' ? data : [] };
  });
  if (marker !== undefined && marker < FIELD_MARKERS.single && results.some(({ fault }) => !fault))
    memory.write(markerAddress, 1, marker & 7, 0);
  memory.recorder?.step({ kind: 'module', module });
  return results;
}

function obstacle(transfer: Transfer, memory: Memory): AccessFault | undefined {
  const { field, guard } = transfer;
  const { layout } = memory;
  const fault = fieldFault(layout.dataModules, field, transferBytes(transfer));
  if (fault || !guard) return fault;
  return (
    fieldFault(layout.dataModules, guard, 1) ??
    (memory.read(layout.addressOf(guard), 1, guard.bit) ? 'guarded' : undefined)
  );
}

/** Returns what the field holds afterwards. */
function carryOut(transfer: Transfer, memory: Memory): readonly number[] {
  const { field, guard } = transfer;
  const address = memory.layout.addressOf(field);
  let data = 'write' in transfer ? transfer.write : memory.readBytes(address, transferBytes(transfer));
  if ('set' in transfer)
    data = data.map((byte, at) => (byte | transfer.set[at]) & ~transfer.reset[at] & 0xff);
  if (!('read' in transfer)) memory.writeBytes(address, data);
  if (guard) memory.write(memory.layout.addressOf(guard), 1, guard.bit, 1);
  return data;
}
