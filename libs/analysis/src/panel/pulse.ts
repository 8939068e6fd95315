/**
 * How far the live run has come. It carries no events: a browser fetches what it shows, as fast as it can draw it.
 * A part is absent while its source does not answer.
 */
export interface Pulse {
  readonly run?: string;
  readonly clock?: { readonly speed: number | 'max'; readonly paused: boolean };
  readonly record?: {
    /** The last instant that any cell has stored. */
    readonly endUs: number;
    readonly events: number;
    /** How many cells have stopped reporting, and the first few of them. */
    readonly staleCells: number;
    readonly someStale: readonly string[];
  };
}
