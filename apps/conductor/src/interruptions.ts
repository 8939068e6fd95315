/** The ways in which a cell's epoch can end early. */

/** A service has lost the cell's devices. The cell goes back to its record and carries on. */
export class CellLost extends Error {}

/** Another conductor has claimed the cell. */
export class Fenced extends Error {
  constructor(cell: string) {
    super(`another conductor has taken over cell ${cell}`);
  }
}
