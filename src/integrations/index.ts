import type { Integration } from '../loader/patcher.js';
import { jest } from './jest.js';
import { mocha } from './mocha.js';
import { nest } from './nest.js';
import { next } from './next.js';
import { playwright } from './playwright.js';
import { vite } from './vite.js';
import { vitest } from './vitest.js';

export const INTEGRATIONS: Integration[] = [jest, mocha, nest, next, playwright, vite, vitest];
