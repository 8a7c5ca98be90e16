import { Option } from 'commander';
import { KINDS } from '../model/contract.ts';
import { SEVERITIES } from '../model/finding.ts';

export const repeatable = (flags: string, description: string): Option =>
  new Option(flags, `${description} (repeatable)`).argParser((value, earlier: string[] | undefined) => [
    ...(earlier ?? []),
    value,
  ]);

export const kind = (): Option =>
  new Option('--kind <kind>', 'read the contract as this kind, instead of detecting it').choices(KINDS);
export const header = (): Option => repeatable('-H, --header <header>', 'send "Name: value" with each request');
export const allow = (): Option => repeatable('--allow <host>', 'also follow $refs and redirects to this host');
export const code = (): Option =>
  repeatable('--code <path>', 'count only findings that touch the source code in this file or folder');
export const all = (): Option => new Option('--all', 'list everything, including info-level and ignored findings');
export const explain = (): Option =>
  new Option('--explain', 'prove each breaking schema finding with an example value');
export const report = (): Option =>
  repeatable('--report <format=file>', 'also write the result to a file, such as sarif=drift.sarif');
export const failOn = (): Option =>
  new Option('--fail-on <severity>', 'exit 2 for findings of this severity or worse (default: warning)').choices(
    SEVERITIES,
  );
