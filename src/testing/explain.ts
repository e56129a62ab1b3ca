// Completes a failure as the runner gave it: the values of its assertion, its place, and a plain message.
import type { FailedAssertion } from '../runtime/tracing/trace-record.js';
import { withPlace } from './load-errors.js';
import type { StackFrame, TestError, TestOutcome } from './types.js';

// oxlint-disable-next-line no-control-regex -- runners colour their messages
const withoutColour = (text: string): string => text.replace(/\x1b\[[\d;]*m/g, '');

function holds(range: FailedAssertion, { file, line, column }: StackFrame): boolean {
  return (
    file === range.file &&
    (line - range.line || column - range.column) >= 0 &&
    (line - range.endLine || column - range.endColumn) <= 0
  );
}

/** Removes it from `assertions`, because a loop can fail at one place several times, and does so in order. */
function takeAssertion(
  assertions: FailedAssertion[],
  file: string,
  error: TestError,
): FailedAssertion | undefined {
  const message = withoutColour(error.message);
  const hasPlace = error.frames.some((frame) => frame.file === file);
  const index = assertions.findIndex(
    (each) =>
      (hasPlace ? error.frames.some((frame) => holds(each, frame)) : each.file === file) &&
      withoutColour(each.message) === message,
  );
  return index < 0 ? undefined : assertions.splice(index, 1)[0];
}

function plainMessage({ message, expected, actual }: TestError): string {
  const text = withoutColour(message).trimEnd();
  if (expected === actual) return text;
  // node:assert writes a diff of its own into the message.
  return (
    /^(Expected values to be [\w -]+):\n/.exec(text)?.[1] ?? text.replace(/\n+\+ actual - expected\n[^]*/, '')
  );
}

export function explainFailure(outcome: TestOutcome, assertions: FailedAssertion[]): TestOutcome {
  const { file, output, phase } = outcome;
  if (!outcome.errors) return outcome;
  let place: { line?: number; column?: number } | undefined;
  const errors = outcome.errors.map((given): TestError => {
    const error =
      phase === 'load' && (given.frames.length === 0 || given.type === 'SyntaxError')
        ? withPlace(given, file)
        : given;
    const assertion = takeAssertion(assertions, file, error);
    place ??= error.frames.find((frame) => frame.file === file) ?? assertion;
    const causes = error.causes.map((cause) => ({ ...cause, message: withoutColour(cause.message) }));
    return { ...error, message: plainMessage(error), causes, values: assertion?.values };
  });
  const { line, column } = place ?? outcome;
  return { ...outcome, line, column, errors, output: output && withoutColour(output) };
}
