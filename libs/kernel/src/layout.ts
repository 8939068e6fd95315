/** Devices joined by backplanes and links. A cell has its own clock and its own event sequence. */
export interface CellLayout {
  readonly name: string;
  /** A device is known to the scheduler by its place in this list. */
  readonly devices: readonly string[];
  readonly wires: readonly Wire[];
}

/** One direction of a connection. Its latency is above zero, which is what lets devices run side by side. */
export interface Wire {
  readonly from: number;
  readonly fromPort: string;
  readonly to: number;
  readonly toPort: string;
  readonly latencyUs: number;
}

/** A wire as its sender needs to know it. */
export interface Route extends Wire {
  /** The least time in which an answer can come back from the far end. */
  readonly returnUs: number;
}

/** The least total latency between any two devices of a cell, by Floyd and Warshall. */
export class Distances {
  /** `into[b][a]` is the distance from a to b. */
  readonly into: readonly Float64Array[];

  constructor(private readonly layout: CellLayout) {
    const count = layout.devices.length;
    this.into = layout.devices.map(() => new Float64Array(count).fill(Infinity));
    for (const { from, to, latencyUs } of layout.wires) {
      if (!Number.isInteger(latencyUs) || latencyUs <= 0) {
        throw new RangeError(`The wire from ${layout.devices[from]} needs a whole latency above zero`);
      }
      this.into[to][from] = Math.min(this.into[to][from], latencyUs);
    }
    this.into.forEach((intoVia, via) => {
      for (const row of this.into) {
        for (let a = 0; a < count; a++) row[a] = Math.min(row[a], intoVia[a] + row[via]);
      }
    });
  }

  routesFrom(device: number): Route[] {
    return this.layout.wires
      .filter((wire) => wire.from === device)
      .map((wire) => ({ ...wire, returnUs: Math.min(this.into[device][wire.to], Number.MAX_SAFE_INTEGER) }));
  }
}
