/** The package has no types of its own. It implements Paul Williams's state machine of the DEC parser. */
declare module 'node-ansiparser' {
  export default class AnsiParser {
    current_state: number;
    params: number[];
    collected: string;
    osc: string;

    constructor(handlers: {
      inst_p(text: string): void;
      inst_x(control: string): void;
      inst_c(collected: string, params: number[], final: string): void;
      inst_e(collected: string, final: string): void;
    });

    parse(text: string): void;
  }
}
