/** The layers of docs/architecture.md, lowest first. A library imports only from the layers before its own. */
const LAYERS = [
  ['kernel'],
  ['device-kit'],
  ['protocols'],
  ['plc', 'links'],
  ['step5', 'bosch-cl', 'peripherals'],
  ['cp521si', 'r500'],
  ['com-e', 'r500map'],
  ['plant', 'record'],
  ['bus', 'store'],
  ['analysis', 'servers'],
];

const layerRules = LAYERS.flatMap((layer, level) =>
  layer.map((library) => ({
    name: `${library}-imports-downwards`,
    severity: 'error',
    from: { path: `^libs/${library}/` },
    to: {
      path: '^(apps|libs)/',
      pathNot: `^libs/(${[library, ...LAYERS.slice(0, level).flat()].join('|')})/`,
    },
  })),
);

module.exports = {
  forbidden: [
    ...layerRules,
    {
      name: 'every-library-has-a-layer',
      severity: 'error',
      from: {},
      to: { path: '^libs/', pathNot: `^libs/(${LAYERS.flat().join('|')})/` },
    },
    {
      name: 'kernel-imports-nothing',
      severity: 'error',
      from: { path: '^libs/kernel/' },
      to: { pathNot: '^libs/kernel/' },
    },
    {
      name: 'apps-stand-alone',
      severity: 'error',
      from: { path: '^apps/([^/]+)/' },
      to: { path: '^apps/', pathNot: '^apps/$1/' },
    },
    {
      name: 'one-entry-point',
      severity: 'error',
      from: { path: '^((?:apps|libs)/[^/]+)/' },
      to: { path: '^libs/', pathNot: ['^$1/', '^libs/[^/]+/src/index\\.ts$'] },
    },
    {
      name: 'no-cycles',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
  ],
  options: {
    exclude: { path: '^(apps|libs)/[^/]+/test/' },
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
