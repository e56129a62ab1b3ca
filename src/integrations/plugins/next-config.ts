// Adds cidre's loader to the configuration of a Next.js development server, for either of its bundlers.
import { readFileSync } from 'node:fs';
import { sessionSettings } from '../../loader/plugin.js';
import { cacheKey } from '../../system/cache.js';
import { ownFile } from '../../system/own-files.js';

interface WebpackConfig {
  module: { rules: unknown[] };
}

interface NextConfig {
  webpack?: ((config: WebpackConfig, context: { isServer: boolean }) => WebpackConfig) | null;
  turbopack?: { rules?: Record<string, unknown> };
}

const EXTENSIONS = ['js', 'jsx', 'mjs', 'ts', 'tsx', 'mts'];

/** Both bundlers keep results on disk by a loader's options, so these change whenever its result may. */
function loaderFor(isForPage: boolean): object {
  const settings = { ...sessionSettings(), keepsFile: undefined, noticesFile: undefined };
  const version = cacheKey(readFileSync(ownFile('build-id'), 'utf8'), JSON.stringify(settings));
  return { loader: ownFile('bundles/webpack-loader.cjs'), options: { version, isForPage } };
}

/** Next.js keeps the object that it has loaded, and gives it out again. */
const extended = new WeakSet<NextConfig>();

export function withLoader(config: NextConfig, hasConditions: boolean): NextConfig {
  if (extended.has(config)) return config;
  extended.add(config);
  if (process.env.TURBOPACK) {
    const rule = hasConditions
      ? [true, false].map((isForPage) => ({
          condition: { all: [{ not: 'foreign' }, isForPage ? 'browser' : { not: 'browser' }] },
          loaders: [loaderFor(isForPage)],
        }))
      : { loaders: [loaderFor(false)] };
    config.turbopack = {
      ...config.turbopack,
      rules: { ...config.turbopack?.rules, [`*.{${EXTENSIONS.join(',')}}`]: rule },
    };
    return config;
  }
  const { webpack } = config;
  config.webpack = (given, context) => {
    const result = webpack ? webpack(given, context) : given;
    const test = new RegExp(`\\.(${EXTENSIONS.join('|')})$`);
    result.module.rules.push({
      test,
      exclude: /node_modules/,
      enforce: 'pre',
      use: [loaderFor(!context.isServer)],
    });
    return result;
  };
  return config;
}
