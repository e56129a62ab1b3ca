// Microsoft's test client, on the built adapter.
// With DAP_SCHEMA set to a copy of debugAdapterProtocol.json, every message of the adapter is validated.
import fs from 'node:fs';
import path from 'node:path';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import Ajv from 'ajv-draft-04';
import { expect, onTestFailed, onTestFinished } from 'vitest';
import { MessageReader } from '../../dist/adapter/framing.js';
import { BIN, project, start } from './project.js';

const schema = process.env.DAP_SCHEMA && JSON.parse(fs.readFileSync(process.env.DAP_SCHEMA, 'utf8'));
const ajv = schema && new Ajv({ strict: false, validateFormats: false }).addSchema(schema, 'dap');

function schemaErrors(message) {
  const name = message.event ?? message.command;
  const kind = message.type[0].toUpperCase() + message.type.slice(1);
  const specific = message.success === false ? 'ErrorResponse' : name[0].toUpperCase() + name.slice(1) + kind;
  const validate = ajv.getSchema(`dap#/definitions/${specific in schema.definitions ? specific : kind}`);
  return validate(message) ? [] : [{ message, errors: validate.errors }];
}

class Editor extends DebugClient {
  /** All that the adapter has sent. */
  messages = [];
  #seen = new Set();
  #wake = () => {};

  constructor(folder, env) {
    super(process.execPath, BIN, 'cidre');
    this.folder = folder;
    this.adapter = start(folder, process.execPath, [BIN, 'dap'], { env });
    const { stdin, stdout } = this.adapter.child;
    const reader = new MessageReader();
    const bytes = { on: (event, listener) => stdout.on(event, (text) => listener(Buffer.from(text))) };
    bytes.on('data', (chunk) => {
      this.messages.push(...reader.read(chunk));
      this.#wake();
    });
    this.connect(bytes, stdin);
    onTestFailed(() =>
      console.error(
        this.messages
          .slice(-12)
          .map((message) => JSON.stringify(message).slice(0, 400))
          .join('\n'),
      ),
    );
    if (ajv) onTestFinished(() => expect(this.messages.flatMap(schemaErrors)).toEqual([]));
  }

  path(name) {
    return path.join(this.folder, name);
  }

  /** The first message that passes the test and has not been taken yet. */
  async take(test) {
    for (;;) {
      const found = this.messages.find((message) => !this.#seen.has(message) && test(message));
      if (found) return this.#seen.add(found) && found;
      await new Promise((resolve) => (this.#wake = resolve));
    }
  }

  async event(name, test = () => true) {
    return (await this.take(({ event, body }) => event === name && test(body))).body;
  }

  async ask(command, args) {
    return (await this.send(command, args)).body;
  }

  /** `breakpoints` maps file names to lists. Resolves with the adapter's answers to those. */
  async open(command, args, { breakpoints = {}, initialize, configure } = {}) {
    await this.send('initialize', {
      adapterID: 'cidre',
      linesStartAt1: true,
      columnsStartAt1: true,
      ...initialize,
    });
    await this.send(command, { cwd: this.folder, ...args });
    await this.event('initialized');
    const answers = [];
    for (const [name, list] of Object.entries(breakpoints)) answers.push(...(await this.breakAt(name, list)));
    await configure?.();
    await this.configurationDoneRequest();
    return answers;
  }

  async breakAt(name, breakpoints) {
    return (await this.ask('setBreakpoints', { source: { path: this.path(name) }, breakpoints })).breakpoints;
  }

  /** Waits for the next stop. It is then the one that the other methods use. */
  async stopped() {
    const event = await this.event('stopped');
    const { stackFrames } = await this.ask('stackTrace', { threadId: event.threadId });
    this.threadId = event.threadId;
    this.frameId = stackFrames[0].id;
    return { ...event, ...stackFrames[0], frames: stackFrames };
  }

  async step(command, args) {
    await this.send(command, { threadId: this.threadId, ...args });
    return this.stopped();
  }

  evaluate(expression, context = 'repl') {
    return this.ask('evaluate', { expression, context, frameId: this.frameId });
  }

  async scope(name, frameId = this.frameId) {
    return (await this.ask('scopes', { frameId })).scopes.find((scope) => scope.name === name);
  }

  /** By name. */
  async variables({ variablesReference }, paging) {
    const { variables } = await this.ask('variables', { variablesReference, ...paging });
    return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
  }

  output(category) {
    return this.messages
      .flatMap(({ event, body }) => (event === 'output' && body.category === category ? body.output : []))
      .join('');
  }

  /** Runs to the end, and gives what the program printed. */
  async finish() {
    if (this.threadId) await this.send('continue', { threadId: this.threadId });
    await this.event('terminated');
    return this.output('stdout');
  }
}

export function editor(files, env) {
  return new Editor(typeof files === 'string' ? files : project(files), env);
}

export const valuesOf = (variables) =>
  Object.fromEntries(Object.values(variables).map(({ name, value }) => [name, value]));
