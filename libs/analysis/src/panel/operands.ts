import type { Place, Program } from '@plctwin/device-kit';

/** In a listing `PB 1` is a block, though as an operand it is German for the peripheral byte. */
const PROGRAM_BLOCK = /^PB\b/;

export interface NamedOperand {
  /** As a listing prints it. */
  readonly operand: string;
  /** Its tag or symbol. */
  readonly name?: string;
  readonly bits: number;
}

export interface CpuOperands<Operand = NamedOperand> {
  /** The parts of the two process images that the program or a tag names. */
  readonly inputs: readonly Operand[];
  readonly outputs: readonly Operand[];
  readonly tags: readonly Operand[];
}

export function namedOperand(program: Program, place: Place, name = program.symbol(place)): NamedOperand {
  return { operand: place.name, name, bits: place.bits };
}

/** `isWired` leaves out the bytes that belong to a module, which no switch on the floor can set. */
export function cpuOperands(
  program: Program,
  tags: readonly string[],
  isWired: (byte: number) => boolean,
): CpuOperands {
  const texts = new Set(program.listing().flatMap(({ statements }) => statements.map(({ text }) => text)));
  const named = [...texts].flatMap(possibleOperands).filter((text) => !PROGRAM_BLOCK.test(text));
  const places = new Map<string, Place>();
  for (const candidate of new Set([...tags, ...named])) {
    const place = program.locate(candidate);
    if (place && isWired(place.firstBit >> 3)) places.set(place.name, place);
  }
  const inOrder = [...places.values()].sort((a, b) => a.firstBit - b.firstBit || b.bits - a.bits);
  const within = (...areas: string[]): NamedOperand[] =>
    inOrder.filter(({ area }) => areas.includes(area)).map((place) => namedOperand(program, place));
  return {
    inputs: within('I'),
    outputs: within('Q', 'O'),
    tags: tags.flatMap((tag) => {
      const place = program.locate(tag);
      return place ? [namedOperand(program, place, tag)] : [];
    }),
  };
}

/** In both families an operand is the last one or two words before a comma or the end: `A I 32.0`, `L W I4,A`. */
function possibleOperands(statement: string): string[] {
  return statement.split(',').flatMap((part) => {
    const words = part.trim().split(/[\s:]+/);
    return [words.slice(-1).join(' '), words.slice(-2).join(' ')];
  });
}
