import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { parseArgs } from 'node:util';
import { generate, type Generated } from './generate.ts';
import { Documents } from './read/documents.ts';
import { Problem, reasonOf } from './read/problem.ts';

const usage = `Usage: wirechart openapi <spec> [options]

Writes a query, mutation or stream for each operation of a Swagger 2 or OpenAPI 3.0 to 3.2 file, in JSON or YAML.

  --out <file>          The TypeScript file to write. Without it, the code is printed.
  --tag <tags>          Only the operations with these tags.
  --operation <names>   Only these operations, by operationId or by the name of their export.
  --as-query <names>    Makes these operations queries whatever their verb, such as a POST that searches.
  --as-stream <names>   Makes these operations streams, where they can answer with JSON too.
  --zod                 Checks arguments and answers at run time, with zod 4. Otherwise there are only types.
  --cache-tags          Has each query provide its tags in the spec, and each mutation invalidate its own.
  --check               Writes nothing, and fails if the file is not what would be written.
  --encoding <name>     That of files which are not Unicode, such as shift_jis. Default: windows-1252.
  --help                Shows this text.

Separate several tags or names with commas, or repeat the option. --tag and --operation add up.`;

const list = { type: 'string', multiple: true } as const;
const flag = { type: 'boolean' } as const;
const options = {
  out: { type: 'string', short: 'o' },
  tag: list,
  operation: list,
  'as-query': list,
  'as-stream': list,
  zod: flag,
  'cache-tags': flag,
  check: flag,
  encoding: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

const exitCodes = { done: 0, failed: 1, misused: 2 };

/** Runs `wirechart` with these arguments, and gives its exit code. */
export function runCommand(args: string[]): number {
  let given;
  try {
    given = parseArgs({ args, options, allowPositionals: true });
  } catch (thrown) {
    return misused(reasonOf(thrown));
  }
  const { values, positionals } = given;
  const [command, spec, ...extra] = positionals;
  if (values.help) {
    console.log(usage);
    return exitCodes.done;
  }
  if (command !== 'openapi') return misused(command ? `There is no command "${command}".` : 'Name a command.');
  if (!spec || extra.length > 0) return misused('Name one spec.');
  if (values.check && !values.out) return misused('--check needs --out, the file to check.');

  try {
    const documents = new Documents(values.encoding, warn);
    const generated = generate(documents.open(spec), {
      tags: values.tag ?? [],
      operations: values.operation ?? [],
      asQuery: values['as-query'] ?? [],
      asStream: values['as-stream'] ?? [],
      zod: !!values.zod,
      cacheTags: !!values['cache-tags'],
    });
    generated.warnings.forEach(warn);
    if (values.out === undefined) process.stdout.write(generated.code);
    else if (documents.has(values.out)) throw new Problem(`${values.out} is the spec itself. Choose another --out.`);
    else if (values.check) check(values.out, generated);
    else write(values.out, generated);
    return exitCodes.done;
  } catch (thrown) {
    const isTooDeep = thrown instanceof RangeError && /call stack/.test(thrown.message);
    if (!(thrown instanceof Problem) && !isTooDeep) throw thrown;
    console.error(printable(isTooDeep ? `${spec}: it is nested too deeply to be read.` : reasonOf(thrown)));
    return exitCodes.failed;
  }
}

function warn(text: string): void {
  console.warn(printable(text));
}

function misused(reason: string): number {
  console.error(`${printable(reason)}\n\n${usage}`);
  return exitCodes.misused;
}

/** A spec's text must not forge a line or steer the terminal. */
function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu,
    (control) => `\\u{${control.charCodeAt(0).toString(16)}}`,
  );
}

function check(file: string, { code }: Generated): void {
  // Git may have checked the file out with Windows line ends.
  const isCurrent =
    statSync(file, { throwIfNoEntry: false })?.isFile() && readFileSync(file, 'utf8').replaceAll('\r\n', '\n') === code;
  if (!isCurrent) throw new Problem(`${file} is out of date. Run this command without --check.`);
  console.log(`${printable(file)} is up to date.`);
}

/** The file is replaced in one step, so that a failure leaves the old one as it was. */
function write(file: string, { code, summary }: Generated): void {
  const target = existsSync(file) ? realpathSync(file) : file;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(draft, code);
    keepIfHandwritten(target);
    renameSync(draft, target);
  } catch (thrown) {
    if (existsSync(draft)) rmSync(draft);
    throw new Problem(`${file} cannot be written: ${reasonOf(thrown)}`);
  }
  console.log(`Wrote ${printable(file)}: ${summary}.`);
}

/** A slip in --out must not cost the user a file of their own. */
function keepIfHandwritten(file: string): void {
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  if (text.trim() === '' || text.includes('Written by `wirechart openapi`')) return;
  let copy = `${file}.bak`;
  for (let number = 2; existsSync(copy); number++) copy = `${file}.bak${number}`;
  copyFileSync(file, copy);
  warn(`${file} was not written by this command. Its text is kept as ${copy}.`);
}
