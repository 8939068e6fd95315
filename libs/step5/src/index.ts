export { S5Cpu } from './cpu/cpu';
export { TransferOutEvent } from './cpu/events';
export { isInFirmware, isIntegrated } from './cpu/integrated-blocks';
export { STEP5_TYPES } from './device-types';
export { type Block, blockName, HEADER_WORDS } from './mc5/block';
export { type Language, LANGUAGES } from './mc5/languages';
export { printBlock } from './mc5/listing';
export { functionBlockFinder } from './readers/link';
export {
  blockListEntries,
  type DataBlockSource,
  ENGLISH_NOTE,
  readDataBlocks,
  readProgram,
} from './readers/project';
export { isProjectFile } from './readers/s5d';
export { readSymbols, SymbolTable } from './readers/symbols';
export { blocksUsedBy, outputsWrittenBy } from './mc5/references';
export { OperandNames } from './cpu/names';
