import { type Code, js } from '@plctwin/plc';
import type { Operation, Statement, WordOperation } from '../listing/program';
import type { Emitter } from './emitter';

/** In these tables `x` is the register and `y` the other operand, both unsigned; a byte lies in the high half. */
interface Terms {
  /** 0 for a word, 8 for a byte. */
  readonly shift: number;
  /** The bits that the operands fill. */
  readonly mask: number;
  /** The constant of a shift or rotation. */
  readonly places: number;
  /** The carry flag at the weight of the lowest bit. */
  readonly carry: Code;
}

/** The result as `u` and `s` of flags.ts. Without `s`, nothing can overflow. */
type Formula = (terms: Terms) => readonly [unsigned: Code, signed?: Code];

const [X, Y] = [js`(x<<16>>16)`, js`(y<<16>>16)`];
const sum: Formula = () => [js`x+y`, js`${X}+${Y}`];
const difference: Formula = () => [js`x-y`, js`${X}-${Y}`];
const lastOutOnTheRight = ({ places, shift }: Terms): Code => js`(x>>${places + shift - 1}&1)<<16`;

const FORMULAS: Readonly<Record<Exclude<WordOperation, 'load' | 'transfer' | 'swap' | 'nothing'>, Formula>> =
  {
    compare: difference,
    wordAnd: () => [js`x&y`],
    wordAndNot: () => [js`x&~y`],
    wordOr: () => [js`x|y`],
    wordOrNot: ({ mask }) => [js`x|y^${mask}`],
    xor: () => [js`x^y`],
    xorNot: ({ mask }) => [js`x^y^${mask}`],
    invert: ({ mask }) => [js`x^${mask}`],
    add: sum,
    increment: sum,
    subtract: difference,
    decrement: difference,
    addCarry: ({ carry }) => [js`x+y+(at=${carry})`, js`${X}+${Y}+at`],
    subtractBorrow: ({ carry }) => [js`x-y-(at=${carry})`, js`${X}-${Y}-at`],
    negate: () => [js`0-x`, js`0-${X}`],
    multiply: ({ shift }) => [js`(at=Math.imul(${X},${Y}>>${shift}))&65535`, js`at`],
    // Dividing by zero leaves the register as it was, and sets overflow.
    divide: ({ shift }) => [js`(at=y===0?x+65536:(${X}/${Y}|0)<<${shift})&65535`, js`at`],
    shiftLeft: ({ places }) => [js`x<<${places}&131071`],
    shiftRight: (terms) => [js`x>>${terms.places}&${terms.mask}|${lastOutOnTheRight(terms)}`],
    shiftSigned: (terms) => [js`${X}>>${terms.places}&${terms.mask}|${lastOutOnTheRight(terms)}`],
    rotateLeft: ({ places, shift, mask }) => [js`x<<${places}&131071|x>>${16 - shift - places}&${mask}`],
    rotateRight: (terms) => [
      js`(x>>${terms.places}|x<<${16 - terms.shift - terms.places})&${terms.mask}|${lastOutOnTheRight(terms)}`,
    ],
  };

const REGISTER_FIRST: readonly Operation[] = [
  ...(['increment', 'decrement', 'invert', 'negate'] as const),
  ...(['shiftLeft', 'shiftRight', 'shiftSigned', 'rotateLeft', 'rotateRight'] as const),
];

/** Compiles an operation on registers. False if the statement is of another family. */
export function compileWordOperation(statement: Statement, emitter: Emitter): boolean {
  const { operation, width, operands } = statement;
  const [first, second] = operands;
  if (operation === 'load') emitter.write(second, 16, emitter.read(first, width));
  else if (operation === 'transfer') emitter.write(second, width, emitter.read(first, width));
  else if (operation === 'swap') emitter.write(first, 16, js`((x=${emitter.read(first, 16)})>>8|x<<8)&65535`);
  else if (operation in FORMULAS) calculate(statement, FORMULAS[operation as keyof typeof FORMULAS], emitter);
  else return operation === 'nothing';
  return true;
}

function calculate({ operation, width, operands }: Statement, formula: Formula, emitter: Emitter): void {
  const [register, other] = REGISTER_FIRST.includes(operation) ? operands : operands.toReversed();
  const shift = 16 - width;
  const raised = (value: Code): Code => (shift === 0 ? value : js`${value}<<${shift}`);
  if (other) emitter.add(js`y=${raised(emitter.read(other, width))};`);
  emitter.add(js`x=${raised(emitter.read(register, width))};`);
  const [unsigned, signed = js`u<<16>>16`] = formula({
    shift,
    mask: (0xffff << shift) & 0xffff,
    places: other?.kind === 'constant' ? other.value : 0,
    carry: js`${emitter.test('carry')}?${1 << shift}:0`,
  });
  emitter.setFlags(unsigned, signed);
  if (operation !== 'compare') emitter.write(register, width, shift === 0 ? js`u&65535` : js`u>>8&255`);
}
