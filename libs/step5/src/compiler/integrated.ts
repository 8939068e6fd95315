import { js, lines } from '@plctwin/plc';
import type { IntegratedBlock } from '../cpu/integrated-blocks';
import type { KindName } from '../mc5/operands';
import { actualOf } from '../mc5/substitution';
import { Emitter, type Target, type Value } from './emitter';
import type { Fragment } from './fragment';
import { outputSide } from './statements';

/** One call of an integrated FB, which counts as a single statement: read the inputs, compute, write the outputs. */
export function compileIntegrated(
  number: number,
  block: IntegratedBlock,
  actuals: readonly number[],
  start: number,
  traced: boolean,
): Fragment {
  const labels = new Map([[start, 0]]);
  const e = new Emitter(traced, labels);
  const inputs: Value[] = [];
  const outputs: Target[] = [];
  e.address = start;
  e.uncounted = 1;
  e.emit(js`case 0:`);
  block.parameters.forEach((parameter, index) => {
    const actual = index < actuals.length ? actualOf(parameter, actuals[index]) : undefined;
    if (!actual) return e.emit(e.leave('substitution'));
    if (parameter.kind === 'D') return void inputs.push(actual.value);
    const target = { kind: actual.kind as KindName, index: actual.value, bit: actual.bit };
    e.check(target);
    if (parameter.kind === 'I') inputs.push(e.load(target));
    else outputs.push(outputSide(target));
  });
  const channel = block.channel?.(actuals);
  if (channel && 'input' in channel) inputs.push(e.load(channel.input));
  if (channel && 'output' in channel) outputs.push(channel.output);

  e.emit(js`const results=cpu.integrated(${number},[${lines(inputs.map((input) => js`${input},`))}]);`);
  outputs.forEach((target, index) => {
    e.emit(js`if(results[${index}]>=0)`);
    e.store(target, js`results[${index}]`);
  });
  e.step();
  e.emit(e.leave('end'));
  return { code: e.finish(), exits: e.exits, labels };
}
