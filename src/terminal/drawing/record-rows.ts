// A trace line or a logpoint's message, in colour.
import type { Session } from '../../debugger/session.js';
import { type LogRecord, traceLine, type TraceRecord, visible } from '../../runtime/tracing/trace-record.js';
import { piece, type Row } from './rows.js';

export function recordRows(session: Session, record: TraceRecord | LogRecord): Row[] {
  if (record.kind === 'log') return record.text.split('\n').map((line) => [piece(line, 'note')]);
  const file = session.display(record.file);
  const line = traceLine({ ...record, file });
  const formStart = traceLine({ ...record, file, kind: undefined, expression: '', value: undefined }).length;
  const valueStart = line.length - visible(record.value ?? '').length;
  const hasFailed = record.kind === 'throw' || record.kind === 'error';
  return [
    [
      piece(line.slice(0, formStart), 'dim'),
      piece(line.slice(formStart, valueStart)),
      piece(line.slice(valueStart), hasFailed ? 'error' : 'result'),
    ],
  ];
}
