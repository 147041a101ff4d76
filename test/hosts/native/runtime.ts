import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { compileFunction, createContext, runInContext } from 'node:vm';
import { createNativeModules } from './modules.ts';

/** What Hermes has besides the language, and React Native's timers. */
const engineGlobals = { console, setTimeout, clearTimeout, queueMicrotask, performance, atob, btoa, TextEncoder };

/** What Node's engine has and Hermes lacks. */
const withoutNewerMethods = `
  delete Array.prototype.toSorted;
  delete Promise.withResolvers; delete Object.groupBy; delete Map.groupBy; delete Array.fromAsync; delete globalThis.Iterator;
  delete Uint8Array.fromBase64; delete Uint8Array.prototype.toBase64;`;

const endings = ['', '.android.js', '.native.ts', '.native.js', '.js', '.ts', '/index.ts', '/index.js'];
const compiled = new Map<string, string>();

/**
 * A JavaScript context with the globals of React Native, or of Expo on top of it, made by the polyfills that are installed
 * in `app`. Every module is compiled as Metro compiles it. Gives that context's `require`.
 */
export function startRuntime(app: string, flavour: 'React Native' | 'Expo', files: Map<string, Buffer>) {
  const fromApp = createRequire(join(app, 'node_modules/expo/package.json'));
  const context = createContext({ ...engineGlobals, __DEV__: false, process: { env: { NODE_ENV: 'production' } } });
  runInContext(`globalThis.global = globalThis.window = globalThis.self = globalThis; ${withoutNewerMethods}`, context);

  const emit = (name: string, details: object) =>
    load('react-native/Libraries/EventEmitter/RCTDeviceEventEmitter').default.emit(name, details);
  const natives: Record<string, unknown> = createNativeModules(files, emit);
  const nativeModule = (name: string) => natives[name];
  const standIns: [RegExp, object][] = [
    [/\/TurboModuleRegistry$/, { get: nativeModule, getEnforcing: nativeModule }],
    [/\/Platform$/, { __esModule: true, default: { OS: 'android' } }],
    [/^expo-modules-core$/, { requireNativeModule: nativeModule }],
    // The two parts of the first that matter here are loaded below. The others hold only types.
    [/\/InitializeCore$|^\.\.\/\.\.\/types$/, {}],
  ];

  function resolve(name: string, from: string) {
    const base = name.startsWith('.') ? join(dirname(from), name) : join(app, 'node_modules', name);
    const isPackageEntry = !name.startsWith('.') && !/^(react-native|expo)\//.test(name);
    if (isPackageEntry) return createRequire(from).resolve(name);
    return endings.map((ending) => base + ending).find((file) => existsSync(file) && statSync(file).isFile())!;
  }

  function compile(filename: string) {
    const caller = { name: 'metro', bundler: 'metro', platform: 'android', engine: 'hermes', isNodeModule: true };
    const options = { filename, cwd: app, caller, presets: [fromApp.resolve('babel-preset-expo')], compact: false };
    if (!compiled.has(filename)) {
      compiled.set(filename, fromApp('@babel/core').transformSync(readFileSync(filename, 'utf8'), options).code);
    }
    return compiled.get(filename)!;
  }

  const modules = new Map<string, { exports: any }>();
  function load(name: string, from = join(app, 'index.js')): any {
    const standIn = standIns.find(([pattern]) => pattern.test(name));
    if (standIn) return standIn[1];
    const filename = resolve(name, from);
    if (!modules.has(filename)) {
      const module = { exports: {} };
      modules.set(filename, module);
      const code = filename.includes('@babel/runtime') ? readFileSync(filename, 'utf8') : compile(filename);
      const evaluate = compileFunction(code, ['module', 'exports', 'require'], { filename, parsingContext: context });
      evaluate(module, module.exports, (inner: string) => load(inner, filename));
    }
    return modules.get(filename)!.exports;
  }

  load('react-native/Libraries/Core/setUpNavigator');
  load('react-native/Libraries/Core/setUpXHR');
  if (flavour === 'Expo') {
    runInContext(readFileSync(join(app, 'node_modules/expo/virtual/streams.js'), 'utf8'), context);
    load('expo/src/winter/runtime');
  }
  return { load, context };
}
