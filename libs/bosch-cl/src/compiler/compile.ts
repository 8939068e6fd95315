import { type Code, js, lines } from '@plctwin/plc';
import { BUILT_INS, type ProgramModule, type Statement } from '../listing/program';
import { MAX_BRACKET_DEPTH } from '../listing/read-program';
import { LAST_DATA_MODULE } from '../memory/field';
import { ADDRESS, dereference, type Layout } from '../memory/layout';
import { BitLogic } from './bit-logic';
import { Emitter, localName, STORE_ZERO_FLAG } from './emitter';
import { CONTROL, EXIT, LOCAL, type Machine, MAX_CALL_DEPTH, type ModuleFunction } from './machine';
import { type Part, partsOf } from './parts';
import { compileWordOperation } from './word-operations';

/**
 * Each module, or each part of a long one, becomes a function. It holds the registers in variables, and puts them back
 * into memory around a call and at its end. Labels are the cases of a switch in a loop. The statements of each straight
 * run are taken off the watchdog's allowance at once, which is looked at only where a program could go on for ever.
 */

export type CompiledProgram = (machine: Machine) => ModuleFunction[];

const list = (items: readonly Code[]): Code => items.reduce((all, item) => js`${all},${item}`, js``);
const registers = [0, 1, 2, 3].map((number) => [localName(number), ADDRESS.registers + 2 * number] as const);

const FETCH = lines([
  ...registers.map(([name, address]) => js`${name}=view.getUint16(${address},true);`),
  js`u=view.getInt32(${ADDRESS.unsignedResult},true);s=view.getInt32(${ADDRESS.signedResult},true);`,
  js`rlo=bytes[${ADDRESS.rlo}];left=control[${CONTROL.statementsLeft}];`,
]);

const PUT_BACK = js`putBack(a,b,c,d,u,s,rlo,left);`;

const PRELUDE = lines([
  js`const {memory,timers,counters,control,tracer}=machine,{bytes,view}=memory,{bases,lengths}=memory.layout;`,
  js`function putBack(a,b,c,d,u,s,rlo,left){`,
  ...registers.map(([name, address]) => js`view.setUint16(${address},${name},true);`),
  js`view.setInt32(${ADDRESS.unsignedResult},u,true);view.setInt32(${ADDRESS.signedResult},s,true);`,
  js`bytes[${ADDRESS.rlo}]=rlo;control[${CONTROL.statementsLeft}]=left;${STORE_ZERO_FLAG}}`,
]);

export function compile(modules: readonly ProgramModule[], layout: Layout, traced: boolean): CompiledProgram {
  let firstSite = 0;
  const functions = modules.map((module, index) => {
    const compiler = new ModuleCompiler(modules, index, firstSite, new Emitter(layout, traced));
    firstSite += module.statements.length;
    return compiler.compile();
  });
  const names = modules.map((_, index) => js`module${index},`);
  return js`return (machine)=>{${PRELUDE}${lines(functions)}return [${lines(names)}];};`.evaluate({
    dereference,
  });
}

class ModuleCompiler {
  private readonly module: ProgramModule;
  private readonly logic: BitLogic;
  private readonly parts: readonly Part[];
  /** The case of each statement that is jumped to or starts a part. They count up, so a switch needs no search. */
  private readonly cases: ReadonlyMap<number, number>;
  private part = 0;

  constructor(
    private readonly modules: readonly ProgramModule[],
    private readonly index: number,
    private readonly firstSite: number,
    private readonly emitter: Emitter,
  ) {
    this.module = modules[index];
    this.logic = new BitLogic(emitter);
    const { statements } = this.module;
    this.parts = partsOf(statements);
    const targets = statements.flatMap(({ operation, target = 0 }) => (operation === 'jump' ? [target] : []));
    const entries = new Set([...this.parts.map(({ start }) => start), ...targets, statements.length]);
    this.cases = new Map([...entries].sort((a, b) => a - b).map((at, ordinal) => [at, ordinal]));
  }

  compile(): Code {
    const { index, parts } = this;
    const parameters = list(this.module.parameters.map((_, at) => js`p${at}`));
    if (parts.length === 0) return js`function module${index}(){return ${EXIT.module};}`;
    if (parts.length === 1)
      return js`function module${index}(depth,dm${parameters}){let label=0,or=0;${this.body(0)}}`;
    const signature = js`(depth,dm,label,or${parameters})`;
    return lines([
      ...parts.map((_, part) => js`function module${index}part${part}${signature}{${this.body(part)}}`),
      js`function module${index}(depth,dm${parameters}){for(let exit=${EXIT.toPart},label=0,or=0;;){switch(exit){`,
      ...parts.map(
        (_, part) => js`case ${EXIT.toPart + part}:exit=module${index}part${part}${signature};break;`,
      ),
      js`default:return exit;}`,
      js`dm=control[${CONTROL.dataModule}];label=control[${CONTROL.label}];or=control[${CONTROL.or}];}}`,
    ]);
  }

  private body(part: number): Code {
    const { emitter, module, logic } = this;
    const { start, end } = this.parts[part];
    this.part = part;
    for (let at = start; at < end; at++) {
      const statement = module.statements[at];
      emitter.site = this.firstSite + at;
      this.beginRun(at, statement);
      if (logic.compile(statement) || compileWordOperation(statement, emitter)) emitter.add(this.step());
      else this.flow(statement, at);
    }
    emitter.add(this.goTo(end));
    const outer = Array.from(
      { length: 2 * MAX_BRACKET_DEPTH },
      (_, at) => js`${localName(LOCAL.outer + at)}=0`,
    );
    return lines([
      js`let a=0,b=0,c=0,d=0,u=0,s=0,rlo=0,left=0,x=0,y=0,at=0,exit=0${list(outer)};`,
      js`let base=dm<0?0:bases[dm],length=dm<0?0:lengths[dm];`,
      FETCH,
      js`run:for(;;){switch(label){${emitter.takeCode()}}break;}`,
      PUT_BACK,
      js`control[${CONTROL.depth}]=depth;control[${CONTROL.dataModule}]=dm;`,
      js`control[${CONTROL.label}]=label;control[${CONTROL.or}]=or;return exit;`,
    ]);
  }

  private goTo(target: number): Code {
    const part = this.parts.findIndex(({ end }) => target < end);
    if (part < 0) return js`break run;`;
    const onwards = part === this.part ? js`continue;` : js`exit=${EXIT.toPart + part};break run;`;
    return js`label=${this.cases.get(target) ?? 0};${onwards}`;
  }

  private beginRun(at: number, { label }: Statement): void {
    const { emitter } = this;
    const entry = this.cases.get(at);
    if (label !== undefined) this.logic.endString();
    if (entry !== undefined) {
      emitter.add(js`case ${entry}:`);
      emitter.provenBytes = 0;
    }
    if (!this.startsRun(at)) return;
    let end = at + 1;
    while (!this.startsRun(end)) end++;
    emitter.add(js`left=left-${end - at}|0;`);
  }

  private startsRun(at: number): boolean {
    if (this.cases.has(at)) return true;
    const { operation } = this.module.statements[at - 1];
    return operation === 'jump' || operation === 'endModule' || operation === 'endProgram';
  }

  private step(): Code {
    return this.emitter.traced ? js`tracer.step(${this.emitter.site},depth,rlo,a,b,c,d);` : js``;
  }

  private flow(statement: Statement, at: number): void {
    const { emitter } = this;
    const { operation, condition } = statement;
    const { provenBytes } = emitter;
    if (condition) emitter.add(js`if(${emitter.test(condition)}){`);
    if (operation === 'activate') this.activate(statement);
    else if (operation === 'call' || operation === 'callBuiltIn') this.call(statement);
    else emitter.add(js`${this.step()}${this.leave(statement, at)}`);
    if (condition) emitter.add(js`}else{${this.step()}}`);
    emitter.provenBytes = operation === 'activate' ? 0 : provenBytes;
    if (condition || operation !== 'activate') this.logic.endString();
  }

  private leave({ operation, target = 0 }: Statement, at: number): Code {
    if (operation === 'halt') return this.emitter.fault('halt');
    if (operation === 'endProgram') return js`exit=${EXIT.program};break run;`;
    if (operation === 'endModule') return js`break run;`;
    const watchdog = target <= at ? js`if(left<0)${this.emitter.fault('watchdog')}` : js``;
    return js`${watchdog}${this.goTo(target)}`;
  }

  private activate({ operands }: Statement): void {
    const { emitter } = this;
    emitter.add(js`at=${emitter.read(operands[0], 16)};`);
    emitter.add(js`if(at>${LAST_DATA_MODULE}||lengths[at]===0)${emitter.fault('no-data-module')}`);
    emitter.set(LOCAL.dataModule, js`at`);
    emitter.add(js`base=bases[dm];length=lengths[dm];${this.step()}`);
  }

  /** The called module starts with the caller's data module active, and cannot change which that is. */
  private call({ operation, operands, target = 0 }: Statement): void {
    const { emitter } = this;
    const { parameters } = (operation === 'call' ? this.modules : BUILT_INS)[target];
    const references = operands.map((operand, at) => emitter.reference(operand, parameters[at].width));
    if (operation === 'callBuiltIn') {
      const items = references.map((reference) => js`${reference},`);
      return emitter.add(js`machine.builtIn(${target},[${lines(items)}]);${this.step()}`);
    }
    emitter.add(js`${this.step()}if(left<0)${emitter.fault('watchdog')}`);
    emitter.add(js`if(depth===${MAX_CALL_DEPTH})${emitter.fault('nesting')}`);
    emitter.add(js`control[${CONTROL.callers}+depth]=${emitter.site};${PUT_BACK}`);
    emitter.add(
      js`if((exit=module${target}(depth+1,dm${list(references)}))!==${EXIT.module})return exit;${FETCH}`,
    );
  }
}
