import { camelCase, type Names } from '../names.ts';
import type { EndpointPlan, Options, Value } from '../operations/endpoint.ts';
import { serverOf } from '../operations/route.ts';
import type { Place } from '../read/place.ts';
import type { Model, Shape } from '../shapes/shape.ts';
import { Variants } from '../shapes/variants.ts';
import { comment, enclose, indent, keyOf, literal, pure, quote } from './text.ts';
import { printModelType, printType } from './types.ts';
import { checkedHelper, printModelSchema, printSchema } from './zod.ts';

interface FilePlan {
  spec: Place;
  endpoints: readonly EndpointPlan[];
  models: readonly Model[];
  names: Names;
  zod: boolean;
}

/** The whole file: types, then any schemas, then the endpoints. Only types and endpoints are exported. */
export function printFile({ spec, endpoints, models, names, zod }: FilePlan): string {
  const variants = new Variants(models, names);
  const schemaNames = new Map<Model, string>();
  const used = new Set<string>(endpoints.map(({ kind }) => kind));

  function schemaNameOf(model: Model): string {
    if (!schemaNames.has(model)) schemaNames.set(model, names.take(`${camelCase(model.name)}Schema`));
    return schemaNames.get(model) as string;
  }

  function printShape(shape: Shape): string {
    // A server that sends something where the spec promises nothing has still done what was asked.
    const isChecked = zod && shape.kind !== 'undefined' && shape.kind !== 'unknown';
    used.add(isChecked ? 'checked' : 'typed');
    if (!isChecked) return `${pure} typed<${printType(shape)}>()`;
    if (shape.kind === 'reference') return schemaNameOf(shape.model);
    return `${pure} checked<${printType(shape)}>(() => ${printSchema(shape, schemaNameOf)})`;
  }

  /** Gives nothing for a value that is not to be written. */
  function printValue(value: Value | undefined): string | undefined {
    if (typeof value !== 'object') return value === undefined ? undefined : literal(value);
    if ('shape' in value) return printShape(variants.of(value.shape, value.use));
    if ('length' in value) return value.length > 0 ? enclose('[]', value.map(quote)) : undefined;
    const fields = printFields(value);
    return fields.length > 0 ? enclose('{}', fields) : undefined;
  }

  function printFields(options: Options): string[] {
    return Array.from(options).flatMap(([name, value]) => {
      const code = printValue(value);
      if (code === undefined) return [];
      // The compiler widens a string under a name that every object has, such as `constructor`.
      return `${keyOf(name)}: ${code}${typeof value === 'string' && name in Object.prototype ? ' as const' : ''}`;
    });
  }

  const declarations = endpoints.map(({ name, kind, route, notes, options }) => {
    const fields = printFields(options).map((field) => `${field},`);
    const rest = fields.length > 0 ? `, {\n${indent(fields.join('\n'))}\n}` : '';
    return `${comment(notes)}export const ${name} = ${pure} ${kind}(${quote(route)}${rest});`;
  });
  const types = variants.finish();
  const schemas = zod ? types.map((model) => printModelSchema(model, schemaNameOf)) : [];
  const imported = ['mutation', 'query', 'stream', 'typed'].filter((name) => used.has(name));
  const imports = [
    imported.length > 0 ? `import { ${imported.join(', ')} } from 'wirechart';` : 'export {};',
    ...(used.has('checked') ? ["import { z } from 'zod';"] : []),
  ];
  const helpers = used.has('checked') ? [checkedHelper] : [];
  return `${[headingOf(spec), imports.join('\n'), ...types.map(printModelType), ...helpers, ...schemas, ...declarations].join('\n\n')}\n`;
}

function headingOf(spec: Place): string {
  const [info, host] = [spec.get('info'), spec.get('host').text()];
  const schemes = spec.get('schemes').texts();
  const scheme = schemes.includes('https') ? 'https' : (schemes[0] ?? 'https');
  const server = serverOf(spec) ?? `${host ? `${scheme}://${host}` : ''}${spec.get('basePath').text() ?? ''}`;
  const lines = [
    [info.get('title').text(), info.get('version').text()].filter(Boolean).join(' '),
    server && `The client's baseUrl: ${server}`,
    'Written by `wirechart openapi`. Do not edit it: give an endpoint more options with `extend`.',
  ];
  return comment({ description: lines.filter(Boolean).join('\n') }).trimEnd();
}
