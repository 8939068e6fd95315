/** Set by scripts/build.js. */
declare const BUILT_VERSION: string | undefined;

/** The release and a digest of its models. A snapshot is used only by the version that took it. */
export const VERSION = typeof BUILT_VERSION === 'string' ? BUILT_VERSION : 'unbuilt';
