import { expect, test } from 'vitest';
import { fixture, serve, TOKEN, workspace } from '../support/cli.ts';
import { shop } from '../support/shop.ts';
import { NEVER } from '../support/watch.ts';

async function installation() {
  const { shapes, files } = await shop({ schedule: NEVER });
  const place = workspace(files);
  await place.approve();
  const { api } = await serve(place);
  const audited = async (action) => (await api('audit')).entries.filter((entry) => entry.action === action).length;
  const mapping = async () => {
    const { expression } = await api('targets/shop/mappings/order');
    const { versions } = await api('targets/shop/mappings/order/versions');
    expect(versions.at(-1)?.expression ?? expression, 'the mapping and its versions file agree').toBe(expression);
    return expression;
  };

  /** Kills the command after its first write, then after its second, and so on until it ends by itself. */
  const killAtEachWrite = async (args, action, { prepare, isInForce }) => {
    for (let writes = 1; ; writes += 1) {
      await prepare();
      const before = await audited(action);
      const { code } = await place.run(args, {
        NODE_OPTIONS: `--require ${fixture('die-after-write.cjs')}`,
        DIE_AFTER: `${writes}`,
      });
      // Any command finishes what was cut short, and so does the daemon, which may be the first to see it.
      await place.run(['secret', 'list']);
      await expect
        .poll(async () => (await audited(action)) - before === Number(await isInForce()), {
          message: `after write ${writes}`,
        })
        .toBe(true);
      if (code === null) continue;
      expect([code, await isInForce(), writes > 3]).toEqual([0, true, true]);
      expect(place.list().filter((path) => path.endsWith('.tmp') && !path.startsWith('.driftmend'))).toEqual([]);
      return;
    }
  };
  const isRepaired = async () => (await mapping()).includes('customer.email');
  return { shapes, place, api, killAtEachWrite, isRepaired };
}

test('an approval is in force just when it is in the audit log', async () => {
  const { shapes, api, killAtEachWrite } = await installation();
  const isInForce = async () => (await api('targets/shop/check', 'POST')).findings.length === 0;
  const prepare = async () => {
    if (await isInForce()) shapes.main = shapes.main === 'first' ? 'renamed' : 'first';
  };
  await killAtEachWrite(['approve', '--force'], 'approve', { prepare, isInForce });
  expect(await isInForce()).toBe(true);
});

test('a repair and a rollback write the mapping, its versions and the audit log, or none of them', async () => {
  const { shapes, place, killAtEachWrite, isRepaired } = await installation();
  shapes.main = 'renamed';
  const [repair, rollback] = [
    ['mend', '--write'],
    ['rollback', 'shop', 'order', '--to', '1'],
  ];
  await killAtEachWrite(repair, 'repair', {
    prepare: async () => (await isRepaired()) && place.run(rollback),
    isInForce: isRepaired,
  });
  await killAtEachWrite(rollback, 'rollback', {
    prepare: async () => (await isRepaired()) || place.run(repair),
    isInForce: async () => !(await isRepaired()),
  });
  expect(await isRepaired()).toBe(false);
});

test('an edit through the API that is cut short is in force just when it is in the audit log', async () => {
  const place = workspace((await shop({ schedule: NEVER })).files);
  const env = { DRIFTMEND_TOKEN: TOKEN, NODE_OPTIONS: `--require ${fixture('die-after-write.cjs')}`, DIE_AFTER: '2' };
  const dying = await serve(place, env);
  await expect(dying.api('targets/shop', 'DELETE')).rejects.toThrow('fetch failed');
  const { api } = await serve(place);
  const isAudited = (await api('audit')).entries.some(({ action }) => action === 'remove-target');
  expect((await api('targets/shop')).status).toBe(isAudited ? 404 : 200);
});
