import { problemsOf, TestTwin } from '@test/twin';

/** The files of a plant with one CL400. Listings are given by module name, with " / " for a line end. */
export function filesOf(modules: Record<string, string>, options = {}, files = {}) {
  const program = Object.fromEntries(Object.keys(modules).map((name) => [name, `${name}.il`]));
  const plc = { type: 'cl400', program, dataModules: { 1: 512, 2: 8 }, ...options };
  return {
    'plant.yaml': JSON.stringify({ plant: 'test', devices: { plc } }),
    ...Object.fromEntries(
      Object.entries(modules).map(([name, text]) => [`${name}.il`, text.replaceAll(' / ', '\n')]),
    ),
    ...files,
  };
}

export const plcWith = (...args: Parameters<typeof filesOf>) => new TestTwin(filesOf(...args));
export const complaintsOf = (...args: Parameters<typeof filesOf>) => problemsOf(filesOf(...args));

/** Sets the operands, and runs one scan. */
export function scan(twin: TestTwin, set?: Record<string, number>) {
  if (set) twin.now('plc', { set });
  return twin.runFor('10ms');
}

export const readAll = (twin: TestTwin, ...operands: string[]) =>
  operands.map((operand) => twin.read('plc', operand));
