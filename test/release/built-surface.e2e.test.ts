import { beforeAll, describe, expect, test } from 'vitest';
import { repositoryPath } from '../support/cli.ts';
import { packageOf, tourCli } from './support/cli-tour.js';
import { tourDaemon } from './support/daemon-tour.js';
import { PINS } from './support/pins.js';
import { breaksOf } from './support/surface.js';

const TOURS = [
  {
    part: 'command line',
    tour: tourCli,
    names: ['exit-codes', 'json-output', 'notice-ids', 'agent-tools', 'config-keys'],
  },
  {
    part: 'daemon',
    tour: tourDaemon,
    names: ['webhooks', 'api-roles', 'other-roles', 'api-declared', 'api-answers', 'metrics'],
  },
  { part: 'package', tour: packageOf, names: ['package', 'exports'] },
];

/** The command line's tour starts some forty processes, one after another. */
const TOUR_MS = 480_000;

describe.each(PINS)('the build keeps what $version offered', ({ json, inputs }) => {
  describe.each(TOURS)('in its $part', ({ tour, names }) => {
    let today;
    beforeAll(async () => {
      today = await tour(repositoryPath('dist/cli/main.js'), inputs);
    }, TOUR_MS);

    test.each(names)('%s', (name) => {
      expect(breaksOf(json(`surface/${name}.json`), today[name])).toEqual([]);
    });
  });
});
