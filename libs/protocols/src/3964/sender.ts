import { burstUs } from '../serial';
import { encodeBlock3964 } from './block';
import { SEND_FAULTS_3964, type SendFault3964 } from './faults';
import { openBlock } from './receiver';
import {
  notice,
  type Phase3964,
  release,
  type SendJob3964,
  sendNak,
  type Station,
  type Transition,
} from './station';

/** The sending half of the procedure (CP 521 SI manual, 8.2.2 "Sending" and "Initiation conflict"). */

export const awaitAnswer =
  (phase: 'connecting' | 'confirming'): Transition =>
  ({ state, settings, uart }) => {
    state.deadlineUs = uart.sentAtUs + settings.acknowledgementDelayUs;
    return phase;
  };

/** The block counts as sent once its last character has begun, as it does for a UART's buffer. */
export const sendBlock: Transition = (station) => {
  const { state, settings, uart, context } = station;
  const job = jobOf(station);
  job.connects = 0;
  const sentAtUs = uart.send(encodeBlock3964(job.data, settings.blockCheck, job.ending), context);
  state.deadlineUs = sentAtUs - (burstUs(uart.format, 1) >> 1);
  return 'sending';
};

export const meetConflict: Transition = (station) => {
  const job = jobOf(station);
  if (station.settings.priority === 'low') {
    // A partner that cannot hear this end would otherwise hold the job back for ever.
    if (++job.yields > station.settings.connectAttempts)
      return giveUp(station, job.blockFault ?? 'connect-refused');
    notice(station, 'conflict', 'both ends sent STX; low priority gives way');
    return openBlock(station, 'yielded');
  }
  notice(station, 'conflict', 'both ends sent STX; high priority waits for DLE');
  job.contested = true;
  return station.state.phase;
};

export const retryConnect =
  (cause: SendFault3964): Transition =>
  (station) => {
    // A break that began before the job brings no character, only silence.
    if (station.uart.partner.break) return giveUp(station, 'break');
    const job = jobOf(station);
    const fault = job.contested ? 'both-high' : cause;
    job.connectFault ??= fault;
    // Once a block has gone out it may have arrived, which the codes of a failed connection would deny.
    if (++job.connects >= station.settings.connectAttempts)
      return giveUp(station, job.blockFault ?? job.connectFault);
    notice(station, 'retry', SEND_FAULTS_3964[fault]);
    return release(station);
  };

export const retryBlock =
  (fault: SendFault3964, how?: 'after NAK'): Transition =>
  (station) => {
    const job = jobOf(station);
    station.uart.abort(station.context);
    job.blockFault ??= fault;
    if (++job.blocks >= station.settings.sendAttempts) return giveUp(station, job.blockFault);
    if (how === 'after NAK') sendNak(station, SEND_FAULTS_3964[fault]);
    else notice(station, 'retry', SEND_FAULTS_3964[fault]);
    return release(station);
  };

export const pauseBlock: Transition = ({ state, settings, uart, context }, _byte, atUs) => {
  uart.abort(context);
  state.deadlineUs = atUs + settings.characterDelayUs;
  return 'disturbed';
};

export const abortOnBreak: Transition = (station) => giveUp(station, 'break');

/** The partner's DLE was its own giving way, not the start of a block. Another attempt would end the same way. */
export const abortBothLow: Transition = (station) => giveUp(station, jobOf(station).blockFault ?? 'both-low');

export const completeJob: Transition = (station) => endJob(station, null);

function giveUp(station: Station, fault: SendFault3964): Phase3964 {
  station.uart.abort(station.context);
  sendNak(station, `giving up, ${SEND_FAULTS_3964[fault]}`);
  return endJob(station, fault);
}

function endJob(station: Station, fault: SendFault3964 | null): Phase3964 {
  const { data } = jobOf(station);
  station.state.job = null;
  station.finish({ direction: 'sent', data, fault });
  return release(station);
}

/** Only a job leads into the phases that use these transitions. */
function jobOf({ state }: Station): SendJob3964 {
  return state.job as SendJob3964;
}
