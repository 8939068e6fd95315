import { BUILT_INS } from '../listing/program';
import type { Call, FunctionModule } from './call';
import { r5con } from './r5con';
import { r5ind } from './r5ind';
import { r5init } from './r5init';
import { r5req } from './r5req';

const BY_NAME: Readonly<Record<(typeof BUILT_INS)[number]['name'], FunctionModule>> = {
  R5INIT: r5init,
  R5REQ: r5req,
  R5CON: r5con,
  R5IND: r5ind,
};

/** `references` are as generated code passes them: an address, or the complement of a constant. */
export function callBuiltIn(target: number, references: readonly number[], call: Call): void {
  const { name, parameters } = BUILT_INS[target];
  const { memory } = call;
  const inputs = references
    .filter((_, at) => parameters[at].input)
    .map((reference) => (reference < 0 ? ~reference : memory.read(reference, 16)));
  BY_NAME[name](inputs, call).forEach((value, at) => memory.writeWord(references[inputs.length + at], value));
}
