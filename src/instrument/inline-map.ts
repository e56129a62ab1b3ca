// The comment that ties code to its source map. Loading this must not load Babel.
import { Buffer } from 'node:buffer';

export interface EncodedSourceMap {
  version: 3;
  sources: string[];
  sourcesContent: string[];
  names: string[];
  mappings: string;
}

export function inlineSourceMap(map: EncodedSourceMap): string {
  // In two parts, or tools would take this line for the comment itself.
  return `\n//# source${'MappingURL'}=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}\n`;
}

export function sourceMapUrl(code: string): string | undefined {
  const at = code.lastIndexOf('sourceMappingURL=');
  return at < 0
    ? undefined
    : /^\/\/[#@] sourceMappingURL=(\S+)(\s*(\/\/.*$|\}))*\s*(?![^])/m.exec(
        code.slice(at - '//# '.length),
      )?.[1];
}

export function decodeDataUrl(url: string): string {
  const comma = url.indexOf(',');
  const data = url.slice(comma + 1);
  return url.slice(0, comma).endsWith(';base64')
    ? Buffer.from(data, 'base64').toString()
    : decodeURIComponent(data);
}

/** Undefined unless the code ends with an inline map. */
export function splitInlineMap(text: string): { code: string; map: EncodedSourceMap } | undefined {
  const url = sourceMapUrl(text);
  if (!url?.startsWith('data:')) return undefined;
  return {
    code: text.slice(0, text.lastIndexOf('//# ')),
    map: JSON.parse(decodeDataUrl(url)) as EncodedSourceMap,
  };
}
