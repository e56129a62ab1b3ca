// Completion, and what is known about a name.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Definition } from '../../live/types.js';
import { moduleOf } from '../evaluate.js';
import type { Exchange } from '../exchange.js';
import { Refusal } from '../failures.js';
import { type Layer, op, withCiderNames } from '../middleware.js';
import { parametersOf } from '../parameters.js';
import type { Reply } from '../types.js';

export const NS = { ns: "The module; by default the session's" } as const;
const SYM = { sym: 'A name, or a dotted path of names' } as const;
const INFO = 'name, ns, type, file, line, column, arglists-str and doc';

const completions = op({
  doc: 'Complete a name, a member or an import path',
  requires: { prefix: 'The text before the cursor' },
  optional: NS,
  returns: { completions: 'Each has a candidate to replace all of prefix, a type, and perhaps a signature' },
  async run({ prefix, ns }, exchange) {
    const module = await moduleOf(exchange, ns);
    const { start, candidates } = await exchange.session.workspace.complete(prefix, module);
    return {
      completions: candidates.map(({ name, kind, signature }) => ({
        candidate: prefix.slice(0, start) + name,
        type: kind,
        name,
        signature,
      })),
      start,
    };
  },
});

function infoOf({ name, kind, module, file, line, column, signature, doc, value }: Definition): Reply {
  return {
    name,
    ns: module,
    type: kind,
    file: file && path.isAbsolute(file) ? pathToFileURL(file).href : file,
    line,
    column,
    'arglists-str': signature,
    doc,
    // Clients take a `value` key for the result of an evaluation.
    'printed-value': value,
  };
}

async function find(exchange: Exchange, sym: string, ns?: string): Promise<Definition | undefined> {
  const module = await moduleOf(exchange, ns);
  return exchange.session.workspace.lookupCallable(sym, module);
}

export const lookup: Layer = {
  name: 'lookup',
  requires: ['clone'],
  handles: {
    completions,
    lookup: op({
      doc: "Give a name's place, signature and doc comment",
      requires: SYM,
      optional: NS,
      returns: { info: `${INFO}; empty for an unknown name` },
      async run({ sym, ns }, exchange) {
        const found = await find(exchange, sym, ns);
        return { info: found ? infoOf(found) : {} };
      },
    }),
    ...withCiderNames({
      complete: { ...completions, doc: 'As completions' },
      info: op({
        doc: 'As lookup, with the keys in the reply itself',
        requires: SYM,
        optional: NS,
        returns: { status: `no-info for an unknown name; else the reply has ${INFO}` },
        async run({ sym, ns }, exchange) {
          const found = await find(exchange, sym, ns);
          return found ? infoOf(found) : { status: ['no-info'] };
        },
      }),
      eldoc: op({
        doc: "Give a function's parameters",
        requires: SYM,
        optional: NS,
        returns: {
          eldoc: 'A list that holds the list of parameters',
          type: 'function or variable',
          docstring: 'The doc comment',
          status: 'no-eldoc for an unknown name',
        },
        async run({ sym, ns }, exchange) {
          const found = await find(exchange, sym, ns);
          if (!found) return { status: ['no-eldoc'] };
          const { name, module, signature, doc } = found;
          const eldoc = signature === undefined ? undefined : [parametersOf(signature)];
          return { name, ns: module, type: eldoc ? 'function' : 'variable', eldoc, docstring: doc };
        },
      }),
      apropos: op({
        doc: 'Search the names of the loaded modules',
        optional: {
          query: 'A regular expression, in any letter case',
          'docs?': { type: 'flag', doc: 'Search the doc comments too' },
          'search-ns': 'Only this module',
          'var-query': { type: 'dictionary', doc: "CIDER's form of these: search and search-property" },
        },
        returns: { 'apropos-matches': 'Each has a name (MODULE/NAME), a type and a doc' },
        async run({ query, 'docs?': inDocs, 'search-ns': ns, 'var-query': nested = {} }, exchange) {
          const search = query ?? nested.search;
          if (typeof search !== 'string') throw new Refusal('no-query', 'apropos needs "query"');
          const docs = !!inDocs || nested['search-property'] === 'doc';
          const module = ns === undefined ? undefined : await moduleOf(exchange, ns);
          const found = await exchange.hub.live.modules.apropos(search, { docs, module });
          return {
            'apropos-matches': found.map((each) => ({
              name: each.module ? `${each.module}/${each.name}` : each.name,
              type: each.kind,
              doc: each.doc ?? '',
            })),
          };
        },
      }),
    }),
  },
};
