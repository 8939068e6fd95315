import fc from 'fast-check';
import { layOut, UNIT_HEIGHT } from '../src/diagram/layout';

/** Racks of one to five units. Each is cabled to some earlier one, and a few buses join any of them. */
const cells = fc
  .record({
    racks: fc.array(fc.record({ size: fc.integer({ min: 1, max: 5 }), peer: fc.nat(), own: fc.nat() }), {
      minLength: 1,
      maxLength: 14,
    }),
    buses: fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 8 }), { maxLength: 2 }),
  })
  .map(({ racks: wishes, buses }) => {
    const racks = wishes.map(({ size }, rack) =>
      Array.from({ length: size }, (_, slot) => ({ name: `unit-${rack}-${slot}`, type: 'probe' })),
    );
    const pick = (units, n) => ({ device: units[n % units.length].name, port: '0' });
    const cables = wishes
      .slice(1)
      .map(({ peer, own }, at) => [pick(racks.slice(0, at + 1).flat(), peer), pick(racks[at + 1], own)]);
    const ends = [...cables, ...buses.map((bus) => bus.map((n) => pick(racks.flat(), n)))];
    return {
      name: 'cell',
      racks,
      links: ends.map((ends, at) => ({ name: `link-${at}`, type: 'serial', ends })),
    };
  });

const drawings = fc
  .tuple(cells, fc.integer({ min: 400, max: 2000 }))
  .map(([cell, width]) => ({ cell, ...layOut(cell, width) }));

const boxOf = ({ x, y, width }) => ({ left: x, right: x + width, top: y, bottom: y + UNIT_HEIGHT });
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const segmentsOf = ({ runs }) =>
  runs.flatMap((run) =>
    run.slice(1).map((to, at) => ({
      left: Math.min(run[at].x, to.x),
      right: Math.max(run[at].x, to.x),
      top: Math.min(run[at].y, to.y),
      bottom: Math.max(run[at].y, to.y),
    })),
  );

test('every rack is drawn once, inside the drawing and clear of the others', () => {
  fc.assert(
    fc.property(drawings, ({ cell, racks, width, height }) => {
      expect(new Set(racks.map(({ units }) => units))).toEqual(new Set(cell.racks));
      const boxes = racks.map(boxOf);
      expect(boxes.filter((box) => box.left < 0 || box.right > width || box.bottom > height)).toEqual([]);
      expect(boxes.filter((box) => boxes.some((other) => other !== box && overlap(box, other)))).toEqual([]);
    }),
  );
});

test('cables run square, and never through a rack', () => {
  fc.assert(
    fc.property(drawings, ({ racks, cables }) => {
      const segments = cables.flatMap(segmentsOf);
      expect(segments.filter(({ left, right, top, bottom }) => left !== right && top !== bottom)).toEqual([]);
      expect(segments.filter((segment) => racks.some((rack) => overlap(segment, boxOf(rack))))).toEqual([]);
    }),
  );
});

test('each end of a cable is plugged into the edge of its own module', () => {
  fc.assert(
    fc.property(drawings, ({ racks, cables }) => {
      const unitAt = ({ x, y }) => {
        const rack = racks.find(
          (r) => x > r.x && x < r.x + r.width && (y === r.y || y === r.y + UNIT_HEIGHT),
        );
        return rack?.units[Math.floor(((x - rack.x) / rack.width) * rack.units.length)].name;
      };
      for (const { cable, plugs } of cables)
        expect(plugs.map(unitAt).sort()).toEqual(cable.ends.map(({ device }) => device).sort());
    }),
  );
});

test('a printer hangs straight under its CP', () => {
  const [plc, cp, printer] = ['plc', 'cp', 'printer'].map((name) => ({ name, type: name }));
  const ends = [cp, printer].map(({ name }) => ({ device: name, port: 'serial' }));
  const { cables } = layOut(
    { name: 'plc', racks: [[plc, cp], [printer]], links: [{ name: 'cable', type: 'serial', ends }] },
    1000,
  );
  const [upper, lower] = cables[0].plugs;
  expect(lower.x).toBe(upper.x);
  expect(lower.y).toBeGreaterThan(upper.y);
});
