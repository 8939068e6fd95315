import { graver, RECEIVE_FAULTS_3964, type ReceiveFault3964 } from './faults';
import {
  noReception,
  type Phase3964,
  release,
  sendControl,
  sendNak,
  type Station,
  type Transition,
} from './station';

/** The receiving half of the procedure (CP 521 SI manual, 8.2.2 "Receiving"; R500 manual, 9.6). */

export function openBlock(station: Station, phase: 'receiving' | 'yielded'): Phase3964 {
  const { state, settings, user, context } = station;
  state.reception.data = [];
  state.reception.bcc = 0;
  if (user.hasRoom(0)) {
    state.deadlineUs = sendControl(station, 'DLE') + settings.characterDelayUs;
    return phase;
  }
  if (!settings.roomWaitUs || state.phase === 'awaiting-room') return refuseBlock(station, 'no-room');
  state.deadlineUs = context.nowUs + settings.roomWaitUs;
  return 'awaiting-room';
}

export const answerStx: Transition = (station) => openBlock(station, 'receiving');

/** A character that enters the BCC but is no data. */
export const pass =
  (phase: Phase3964): Transition =>
  ({ state, settings }, byte, atUs) => {
    state.reception.bcc ^= byte;
    state.deadlineUs = atUs + settings.characterDelayUs;
    return phase;
  };

const goOn = pass('receiving');
const expectBcc = pass('awaiting-bcc');

export const keep: Transition = (station, byte, atUs) => {
  const { reception } = station.state;
  if (reception.data.length < station.settings.maxBytes) reception.data.push(byte);
  else reception.fault = 'too-long';
  return goOn(station, byte, atUs);
};

/** A faulty block is still received to its end, and only then refused. */
export const flaw =
  (fault: ReceiveFault3964, then: Transition): Transition =>
  (station, byte, atUs) => {
    const { reception } = station.state;
    reception.fault = graver(reception.fault, fault);
    return then(station, byte, atUs);
  };

export const endOfText: Transition = (station, byte, atUs) =>
  station.settings.blockCheck ? expectBcc(station, byte, atUs) : closeBlock(station);

export const checkBlock: Transition = (station, byte) => {
  const { reception } = station.state;
  if (byte !== reception.bcc) reception.fault = graver(reception.fault, 'bcc');
  return closeBlock(station);
};

/** Silence within a block ends the reception at once: no repeat is waited for. */
export const breakOff: Transition = (station) => {
  const fault = graver(station.state.reception.fault, 'character-delay');
  sendNak(station, RECEIVE_FAULTS_3964[fault].text);
  return failReception(station, fault);
};

export const answerNoise: Transition = (station) => {
  const { reception } = station.state;
  const fault = graver(reception.fault, 'no-stx');
  if (reception.refusals > 0) return refuseBlock(station, fault);
  sendNak(station, RECEIVE_FAULTS_3964[fault].text);
  return failReception(station, fault);
};

export const stopWaiting: Transition = (station) => failReception(station, 'block-wait');

function closeBlock(station: Station): Phase3964 {
  const { data, fault } = station.state.reception;
  if (fault) return refuseBlock(station, fault);
  if (!station.user.hasRoom(data.length)) return refuseBlock(station, 'no-room');
  sendControl(station, 'DLE');
  if (station.state.job) station.state.job.yields = 0;
  return endReception(station, null);
}

function refuseBlock(station: Station, fault: ReceiveFault3964): Phase3964 {
  const { state, settings } = station;
  const { reception } = state;
  const sentAtUs = sendNak(station, RECEIVE_FAULTS_3964[fault].text);
  if (++reception.refusals >= settings.receiveAttempts) return failReception(station, fault);
  reception.earlierFault = graver(reception.earlierFault, fault);
  reception.fault = null;
  state.deadlineUs = sentAtUs + settings.blockWaitUs;
  return 'awaiting-repeat';
}

function failReception(station: Station, fault: ReceiveFault3964): Phase3964 {
  return endReception(station, graver(station.state.reception.earlierFault, fault));
}

function endReception(station: Station, fault: ReceiveFault3964 | null): Phase3964 {
  const { data } = station.state.reception;
  station.state.reception = noReception();
  station.finish({ direction: 'received', data, fault });
  return release(station);
}
