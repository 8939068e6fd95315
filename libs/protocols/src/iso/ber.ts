import * as asn1 from 'asn1js';

/** The Basic Encoding Rules as the ISO layers and MMS use them. asn1js reads and writes the octets. */

/** What the peer sent breaks the protocol. Any other error is a fault of our own. */
export class ProtocolViolation extends Error {}

/** Far more than the ISO layers around MMS data of the deepest legal nesting. */
const MAX_DEPTH = 64;

/** A tag is its number, plus one of these unless it is context-specific, as nearly all are. */
const UNIVERSAL = 2 ** 32;
export const APPLICATION = 2 * UNIVERSAL;
/** In the order of asn1js, which counts the classes from 1. */
const CLASSES = [UNIVERSAL, APPLICATION, 0, 3 * UNIVERSAL];

export const INTEGER = UNIVERSAL + 2;
export const OBJECT_IDENTIFIER = UNIVERSAL + 6;
export const EXTERNAL = UNIVERSAL + 8;
export const SEQUENCE = UNIVERSAL + 16;
export const SET = UNIVERSAL + 17;
export const VISIBLE_STRING = UNIVERSAL + 26;

/** An element that was received. Asking it for something that it is not throws a ProtocolViolation. */
export class Element {
  readonly tag: number;

  private constructor(private readonly block: asn1.BaseBlock) {
    const { tagClass, tagNumber } = block.idBlock;
    this.tag = tagNumber >= 0 && tagNumber < UNIVERSAL ? CLASSES[tagClass - 1] + tagNumber : -1;
  }

  static decode(bytes: Uint8Array): Element {
    const { offset, result } = parse(bytes);
    if (offset < 0) throw new ProtocolViolation(`bad BER: ${result.error}`);
    if (offset !== bytes.length) throw new ProtocolViolation('bad BER: bytes follow the last element');
    return new Element(result);
  }

  /** Tag, length and contents. */
  get encoding(): Uint8Array {
    return this.block.valueBeforeDecodeView;
  }

  get children(): Element[] {
    const { idBlock, lenBlock, valueBlock } = this.block as asn1.Constructed;
    if (!idBlock.isConstructed || !Array.isArray(valueBlock.value))
      throw this.violation('is not constructed');
    const children = valueBlock.value.map((block) => new Element(block));
    const length = children.reduce((sum, child) => sum + child.encoding.length, 0);
    if (!lenBlock.isIndefiniteForm && length !== lenBlock.length) throw this.violation('has a wrong length');
    return children;
  }

  /** The one element under an explicit tag. */
  get inner(): Element {
    const { children } = this;
    if (children.length !== 1) throw this.violation('does not hold exactly one element');
    return children[0];
  }

  get bytes(): Buffer {
    const { idBlock, lenBlock } = this.block;
    if (idBlock.isConstructed) throw this.violation('is not primitive');
    return Buffer.from(this.encoding.subarray(idBlock.blockLength + lenBlock.blockLength));
  }

  /** Exact up to 2^53, and beyond that still too big for whatever it is meant for. */
  get integer(): number {
    const { bytes } = this;
    if (bytes.length === 0 || bytes.length > 16) throw this.violation('is no integer');
    return bytes.subarray(1).reduce((value, byte) => value * 256 + byte, bytes.readInt8(0));
  }

  get unsigned32(): number {
    const { integer } = this;
    if (integer < 0 || integer >= 2 ** 32) throw this.violation('is out of range');
    return integer;
  }

  get boolean(): boolean {
    const { bytes } = this;
    if (bytes.length !== 1) throw this.violation('is no boolean');
    return bytes[0] !== 0;
  }

  get text(): string {
    return this.bytes.toString('latin1');
  }

  get bitString(): { bits: number; bytes: Buffer } {
    const { bytes } = this;
    const bits = 8 * (bytes.length - 1) - bytes[0];
    if (!(bytes[0] < 8 && bits >= 0)) throw this.violation('is no bit string');
    return { bits, bytes: bytes.subarray(1) };
  }

  get objectIdentifier(): string {
    if (!(this.block instanceof asn1.ObjectIdentifier)) throw this.violation('is no object identifier');
    return this.block.getValue();
  }

  find(tag: number): Element | undefined {
    return this.children.find((child) => child.tag === tag);
  }

  get(tag: number): Element {
    const child = this.find(tag);
    if (!child) throw this.violation(`lacks element [${tag % UNIVERSAL}]`);
    return child;
  }

  /** By place, for a sequence whose members' tags are not distinct. */
  at(index: number): Element {
    const child = this.children.at(index);
    if (!child) throw this.violation('has too few elements');
    return child;
  }

  expect(tag: number): this {
    if (this.tag !== tag) throw this.violation('does not belong here');
    return this;
  }

  violation(what: string): ProtocolViolation {
    return new ProtocolViolation(`element [${this.tag % UNIVERSAL}] ${what}`);
  }
}

function parse(bytes: Uint8Array): { offset: number; result: asn1.BaseBlock } {
  try {
    return asn1.fromBER(bytes, { maxDepth: MAX_DEPTH, parseEmbedded: false });
  } catch {
    // asn1js throws on some contents of universal types, such as times, that it interprets unasked.
    throw new ProtocolViolation('bad BER: an element has impossible contents');
  }
}

/** An element to be sent. */
export type Node = asn1.BaseBlock;
/** An optional member that is left out. */
type Absent = false | undefined;

function identifier(tag: number): { tagClass: number; tagNumber: number } {
  const tagNumber = tag % UNIVERSAL;
  return { tagClass: CLASSES.indexOf(tag - tagNumber) + 1, tagNumber };
}

export function constructed(tag: number, members: readonly (Node | Absent)[]): Node {
  const value = members.filter((member) => member !== false && member !== undefined);
  return new asn1.Constructed({ idBlock: identifier(tag), value });
}

export function primitive(tag: number, bytes: Uint8Array = new Uint8Array()): Node {
  return new asn1.Primitive({ idBlock: identifier(tag), valueHex: bytes });
}

/** An explicit tag around elements that are already encoded. */
export function wrapped(tag: number, encoding: Uint8Array): Node {
  const node = primitive(tag, encoding);
  node.idBlock.isConstructed = true;
  return node;
}

export function integer(tag: number, value: number): Node {
  return primitive(tag, new asn1.Integer({ value }).valueBlock.valueHexView);
}

export function boolean(tag: number, value: boolean): Node {
  return primitive(tag, Uint8Array.of(value ? 0xff : 0));
}

export function text(tag: number, value: string): Node {
  return primitive(tag, Buffer.from(value, 'latin1'));
}

export function bitString(tag: number, bits: number, bytes: Uint8Array): Node {
  return primitive(tag, Buffer.concat([Uint8Array.of(8 * bytes.length - bits), bytes]));
}

export function objectIdentifier(tag: number, value: string): Node {
  return primitive(tag, new Uint8Array(new asn1.ObjectIdentifier({ value }).valueBlock.toBER()));
}

export function encode(node: Node): Buffer {
  return Buffer.from(node.toBER());
}
