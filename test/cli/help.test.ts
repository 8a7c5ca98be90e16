import { describe, expect, it } from 'vitest';
import { buildProgram } from '../../src/cli/program.ts';

const program = buildProgram([], () => {});

describe('driftmend --help', () => {
  it('leaves no command without a group', () => {
    expect(program.commands.filter((command) => !command.helpGroup()).map((command) => command.name())).toEqual([]);
    expect(program.helpInformation()).not.toContain('Commands:');
  });

  it('starts with what a newcomer can try, and lists the set-up in the order of its steps', () => {
    const names = [...program.helpInformation().matchAll(/^ {2}([a-z][a-z-]*) /gm)].map(([, name]) => name);
    expect(names.slice(0, 6)).toEqual(['demo', 'diff', 'inspect', 'init', 'add', 'approve']);
    expect(names).toHaveLength(program.commands.length + 1);
  });
});
