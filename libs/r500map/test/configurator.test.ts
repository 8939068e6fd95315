import { problemsOf } from '@test/twin';
import { plantText } from './client';

const word = { at: 'DM10.D4', type: 'unsigned16' };
const many = (count, entry) => Object.fromEntries(Array.from({ length: count }, (_, n) => entry(n)));

/** The causes that `check` gives for a module `a`, and its partner `b`. */
function causes(a, b = {}) {
  const plc = { type: 'cl400', dataModules: { 10: 16 } };
  const devices = {
    ...{ one: plc, two: plc },
    a: { type: 'r500map', plc: 'one', module: 7, ...a },
    b: { type: 'r500map', plc: 'two', module: 7, objects: { Cases: word }, ...b },
  };
  const problems = problemsOf({
    'plant.yaml': plantText(devices, { lan: { type: 'ethernet', ends: ['a', 'b'] } }),
  });
  return problems.map((problem) => problem.replace(/^plant.yaml:\d+: error: a: /, ''));
}

const calling = (name) => ({
  connections: { 1: { partner: 'b' } },
  names: { 110: { name: 'Cases', type: 'unsigned16', ...name } },
});
const typed = (type, types = {}) => ({ types, objects: { X: { at: 'DF0', type } } });

describe('the consistency check', () => {
  test('passes two modules that agree, however their types are named and spelt', () => {
    const a = {
      ...calling({ type: 'Mine' }),
      types: { Mine: { structure: { A: 'Unsigned 16', B: 'Visible String(4)' } } },
    };
    const b = {
      types: { Theirs: { structure: { X: 'unsigned16', Y: 'visible-string 4' } } },
      objects: { Cases: { ...word, type: 'Theirs' } },
    };
    expect(causes(a, b)).toEqual([]);
  });

  test('gives the line of each problem', () => {
    const plant = `plant: test
devices:
  plc: { type: cl400 }
  map:
    type: r500map
    plc: plc
    module: 7
    objects:
      Cases: { at: DM10.D4, type: unsigned16 }
      Speed: { at: M2, type: flaot }
    connections:
      1: { partner: other }
`;
    expect(problemsOf({ 'plant.yaml': plant })).toEqual([
      'plant.yaml:9: error: map: 2 bytes at DM10.D4 of plc: the data module does not exist',
      'plant.yaml:10: error: map: there is no type "flaot"; did you mean "float"?',
      'plant.yaml:12: error: map: other is not on an Ethernet link with map',
    ]);
  });

  test.each([
    [
      calling({ name: 'Casse' }),
      {},
      'b has no VMD-specific variable "Casse" on connection 1; did you mean "Cases"?',
    ],
    [calling({ scope: 'association' }), {}, 'b has no association-specific variable "Cases" on connection 1'],
    [calling({ type: 'integer16' }), {}, 'Cases is unsigned16 at b, not integer16'],
    [calling({ connection: 2 }), {}, 'there is no connection 2'],
    [
      calling({ type: 'octet-string 200' }),
      {
        connections: { 1: { partner: 'a', pduSize: 128 } },
        objects: { Cases: { at: 'DF0', type: 'octet-string 200' } },
      },
      'Cases needs a PDU of up to 238 bytes, and the limit is 128 on connection 1',
    ],
    [
      { connections: { 1: { partner: 'b' }, 2: { partner: 'b' } } },
      { connections: { 1: { partner: 'a' } } },
      'already answers connection 1',
    ],
    [
      { connections: { 1: { partner: 'b' }, 2: { partner: 'b', partnerConnection: 3 } } },
      { connections: { 1: { partner: 'a' } } },
      'b has no connection that matches',
    ],
    [{ connections: { 1: { partner: 'a' } } }, {}, 'a module cannot be its own partner'],
    [
      { connections: { 1: { partner: 'b', connect: 102 } } },
      {},
      'needs exactly one of partner, connect and selector',
    ],
    [{ connections: { 1: { selector: '01' } } }, {}, 'add "listen"'],
    [{ connections: { 1: { connect: 102, zs: 1 } } }, {}, 'one has no ZS 1'],
    [{ connections: { 1: { connect: 102, pduSize: 8193 } } }, {}, 'must be at most 8192'],
    [{ connections: { 1: { connect: 102, outstanding: 17 } } }, {}, 'must be at most 16'],
    [
      { connections: many(33, (n) => [n, { connect: 102 }]) },
      {},
      '33 connections are too many; the module takes 32',
    ],
    [{ objects: many(201, (n) => [`W${n}`, word]) }, {}, '201 objects are too many; the module takes 200'],
    [{ types: many(100, (n) => [`T${n}`, { type: 'float' }]) }, {}, 'at most 99 types'],
    [
      { objects: many(100, (n) => [`W${n}`, { at: 'DF0', type: `octet-string ${n + 1}` }]) },
      {},
      'at most 99 types',
    ],
    [{ objects: { A: { ...word, index: 1 }, B: { ...word, index: 1 } } }, {}, 'index 1 is given twice'],
    [{ objects: { A: { ...word, at: 'DM10.D14', type: 'float' } } }, {}, 'the data module is too small'],
    [{ objects: { A: { ...word, at: 'M3' } } }, {}, 'words start at even addresses'],
    [{ objects: { A: { ...word, at: 'M3.0' } } }, {}, 'its type must be boolean'],
    [{ objects: { A: { ...word, sync: 'M4' } } }, {}, 'is not a marker bit'],
    [{ objects: { A: word, B: { ...word, name: 'A' } } }, {}, 'A is already a name in that scope'],
    [{ objects: { '2nd': word } }, {}, 'an MMS name has'],
    [{ listen: 10102 }, { listen: '127.0.0.1:10102' }, 'a already listens on 127.0.0.1:10102'],
    [typed('UINT'), {}, 'there is no type "UINT"; there are boolean, integer8,'],
    [typed('bit-string 12'), {}, 'a bit string has a multiple of 8 bits'],
    [typed('visible-string'), {}, 'give its length'],
    [typed('boolean[1][1][1][1][1][1]'), {}, 'nest at most 5 deep'],
    [typed('boolean[99999][99999]'), {}, 'a PDU holds at most 8192'],
    [typed('unsigned16[2000]'), {}, 'needs a PDU of up to 10035 bytes'],
    [typed('A', { A: { structure: { Again: 'A[2]' } } }), {}, 'type A contains itself'],
    [
      typed('A', {
        A: { structure: { M: 'B' } },
        B: { structure: { M: 'C' } },
        C: { structure: { M: 'visible-string 2' } },
      }),
      {},
      'a visible string may lie at most 2 structures deep',
    ],
  ])('%#: reports the cause', (a, b, cause) => {
    expect(causes(a, b)).toEqual([expect.stringContaining(cause)]);
  });
});
