import { expect, test } from 'vitest';
import { grammarFor } from '../../editors/vscode/scripts/grammar.mjs';
import { helpText } from '../../src/cli/help.ts';
import { compile } from '../../src/instrument/compile.ts';
import {
  holdsDirective,
  isDirectiveLine,
  mayHoldDirective,
} from '../../src/instrument/marks/directive-words.ts';
import { DIRECTIVE_NAMES, DIRECTIVE_PATTERN } from '../../src/runtime/directives.ts';

const compiled = (comment) => compile(`${comment}\nconst a = f(1);`, { filename: 'a.js', probes: 'marked' });

test.for(DIRECTIVE_NAMES)('#%s is known to the scans, the instrumenter, the help and the grammar', (name) => {
  const comment = `// #${name} when a > 1`;
  expect([holdsDirective, mayHoldDirective, isDirectiveLine].map((scan) => scan(comment))).toEqual([
    true,
    true,
    true,
  ]);
  expect(compiled(comment).data.marks).toMatchObject([{ kind: name, condition: 'a > 1' }]);
  expect(helpText()).toContain(`// #${name} `);
  const { match } = grammarFor(DIRECTIVE_PATTERN).patterns[0];
  expect(new RegExp(match.replace('(?i)\\G', '^'), 'i').exec(comment).slice(1)).toEqual([
    `#${name}`,
    'when',
    ' a > 1',
  ]);
});

test.for([
  ['// #xbg', 'dbg'],
  ['/* #ight */', 'light'],
  ['// # trace', 'trace'],
  ['// #debugger', 'dbg'],
  ['// #region', undefined],
  ['// #right', undefined],
])('the quick scan lets %s through only if it gets a warning', ([comment, meant]) => {
  expect(mayHoldDirective(comment)).toBe(!!meant);
  expect(compiled(comment).warnings.map(({ message }) => message.split('#').at(-1))).toEqual(
    meant ? [`${meant}?`] : [],
  );
});
